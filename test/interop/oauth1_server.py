"""An OAuth 1.0a provider on oauthlib, for testing the client.

Takes the consumer's RSA public key as its argument, prints its origin, and serves until its input closes.
"""

import base64
import hashlib
import json
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

from oauthlib import oauth1

CONSUMER_SECRETS = {"interopconsumerkey0001": "s3cret &=+é", "interopconsumerkey0002": "s3cret"}


class Validator(oauth1.RequestValidator):
    enforce_ssl = False
    realms = ["photos"]
    dummy_client = dummy_request_token = dummy_access_token = "unknown"

    def __init__(self, public_key):
        self.public_key = public_key
        self.request_tokens = {}
        self.access_tokens = {}
        self.nonces = set()

    def validate_client_key(self, client_key, request):
        return client_key in CONSUMER_SECRETS

    def get_client_secret(self, client_key, request):
        return CONSUMER_SECRETS.get(client_key, "unknown")

    def get_rsa_key(self, client_key, request):
        return self.public_key

    def validate_timestamp_and_nonce(self, client_key, timestamp, nonce, request, **tokens):
        is_new = nonce not in self.nonces
        self.nonces.add(nonce)
        return is_new

    def get_default_realms(self, client_key, request):
        return []

    def get_realms(self, token, request):
        return self.request_tokens[token]["realms"]

    def validate_requested_realms(self, client_key, realms, request):
        return set(realms) <= set(self.realms)

    def validate_realms(self, client_key, token, request, uri=None, realms=None):
        return set(realms or []) <= set(self.access_tokens.get(token, {}).get("realms", []))

    def validate_redirect_uri(self, client_key, redirect_uri, request):
        return redirect_uri == "oob" or redirect_uri.startswith("http://127.0.0.1:")

    def get_redirect_uri(self, token, request):
        return self.request_tokens[token]["callback"]

    def save_request_token(self, token, request):
        self.request_tokens[token["oauth_token"]] = {**token, "callback": request.redirect_uri, "realms": request.realms}

    def verify_request_token(self, token, request):
        return token in self.request_tokens

    def validate_request_token(self, client_key, token, request):
        return token in self.request_tokens

    def get_request_token_secret(self, client_key, token, request):
        return self.request_tokens.get(token, {}).get("oauth_token_secret", "unknown")

    def invalidate_request_token(self, client_key, request_token, request):
        del self.request_tokens[request_token]

    def save_verifier(self, token, verifier, request):
        self.request_tokens[token]["verifier"] = verifier["oauth_verifier"]

    def validate_verifier(self, client_key, token, verifier, request):
        return self.request_tokens.get(token, {}).get("verifier") == verifier

    def save_access_token(self, token, request):
        self.access_tokens[token["oauth_token"]] = {**token, "realms": request.realms}

    def validate_access_token(self, client_key, token, request):
        return token in self.access_tokens

    def get_access_token_secret(self, client_key, token, request):
        return self.access_tokens.get(token, {}).get("oauth_token_secret", "unknown")


validator = Validator(sys.argv[1])
provider = oauth1.WebApplicationServer(validator)


def resource_response(valid, request, body):
    """Reports on the body hash too, which oauthlib signs but does not compare."""
    if not valid:
        return {}, "", 401
    sent_hash = request.oauth_params.get("oauth_body_hash")
    own_hash = base64.b64encode(hashlib.sha1(body.encode()).digest()).decode()
    return {}, json.dumps({"token": request.resource_owner_key, "bodyHashMatches": sent_hash == own_hash}), 200


class Handler(BaseHTTPRequestHandler):
    def respond(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        headers, text, status = self.route(body)
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write((text or "").encode())

    do_GET = do_POST = respond

    def route(self, body):
        request = (f"http://{self.headers['Host']}{self.path}", self.command, body, dict(self.headers))
        path = self.path.split("?")[0]
        if path == "/request_token":
            return provider.create_request_token_response(*request)
        if path == "/authorize":
            return provider.create_authorization_response(*request)
        if path == "/access_token":
            return provider.create_access_token_response(*request)
        if path == "/signature_only":
            return resource_response(*oauth1.SignatureOnlyEndpoint(validator).validate_request(*request), body)
        realms = ["photos"] if path == "/photos" else []
        return resource_response(*provider.validate_protected_resource_request(*request, realms=realms), body)

    def log_message(self, *arguments):
        """Stays silent: request lines can hold signatures."""


server = HTTPServer(("127.0.0.1", 0), Handler)
threading.Thread(target=server.serve_forever, daemon=True).start()
print(f"http://127.0.0.1:{server.server_port}", flush=True)
sys.stdin.read()
