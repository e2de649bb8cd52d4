"""The pages without a browser: it keeps cookies, and sends each form's token."""

import html
import re

PASSWORD = "teal heron gate"


class Client:
    def __init__(self, app):
        self.raw = app.test_client()
        self.get = self.raw.get

    def text(self, path):
        reply = self.raw.get(path)
        assert reply.status_code == 200, path
        return html.unescape(reply.text)

    @property
    def token(self):
        page = self.raw.get("/setup", follow_redirects=True).text
        return re.search(r'name="token" value="(\w+)"', page)[1]

    def post(self, path, /, headers=None, **form):
        return self.raw.post(path, data={"token": self.token} | form, headers=headers)

    def press(self, path, /, **form):
        """The page that a button leads to."""
        reply = self.raw.post(path, data={"token": self.token} | form, follow_redirects=True)
        return html.unescape(reply.text)

    def sign_in(self, name, password=PASSWORD):
        return self.post("/sign-in", name=name, password=password)
