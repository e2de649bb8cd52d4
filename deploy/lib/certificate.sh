# shellcheck shell=bash
# The page's self-signed certificate, made once.

add_certificate() {
    local certificate=$SETTINGS_DIR/certificate.pem key=$SETTINGS_DIR/key.pem
    [[ -s $certificate && -s $key ]] && return
    local folder=$SCRATCH/certificate host address names
    host=$(uname -n)
    names="DNS:$host,DNS:${host%%.*}.local,DNS:localhost,IP:127.0.0.1"
    for address in $(own_addresses); do names+=",IP:$address"; done
    mkdir "$folder"
    touch "$folder/index"
    cat >"$folder/config" <<END
[ca]
default_ca = own
[own]
database = $folder/index
new_certs_dir = $folder
rand_serial = yes
default_md = sha256
policy = policy
x509_extensions = extensions
[policy]
commonName = supplied
[extensions]
basicConstraints = critical, CA:FALSE
keyUsage = critical, digitalSignature
extendedKeyUsage = serverAuth
subjectAltName = $names
END
    # A Pi's clock may be years out, so the dates are fixed. In OpenSSL 3.0 only `ca` can set them.
    if ! {
        openssl req -new -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc \
            -subj "/CN=${host%%.*}" -keyout "$folder/key" -out "$folder/request" &&
            openssl ca -batch -selfsign -notext -config "$folder/config" -keyfile "$folder/key" \
                -startdate 20200101000000Z -enddate 99991231235959Z \
                -in "$folder/request" -out "$folder/certificate"
    } 2>"$folder/log"; then
        cat "$folder/log" >&2
        fail "no certificate could be made for '$host'. Give the machine a plain hostname."
    fi
    install -m 640 -g stridehub "$folder/key" "$key"
    install -m 644 "$folder/certificate" "$certificate"
}

own_addresses() { hostname -I | tr ' ' '\n' | grep -E '^[0-9.]+$' || true; }
