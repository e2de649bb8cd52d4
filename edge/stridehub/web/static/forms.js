// Asks before a grave button, and sends no form twice.
"use strict";

const RESEND_AFTER_MS = 3000;

document.addEventListener("submit", (event) => {
  const form = event.target;
  const question = form.dataset.confirm;
  if ("sent" in form.dataset || (question && !confirm(question))) return event.preventDefault();
  form.dataset.sent = "";
  document.body.dataset.leaving = "";
  setTimeout(() => {
    delete form.dataset.sent;
    delete document.body.dataset.leaving;
  }, RESEND_AFTER_MS);
});
document.querySelector("[data-print]")?.addEventListener("click", () => print());
