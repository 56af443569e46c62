"""Runs one flow of requests-oauthlib against the demo and prints what it saw as JSON.

Usage: requests_oauthlib_flows.py DEMO_URL FLOW [ARGUMENT...]
"""

import json
import os
import re
import sys
import time
from html.parser import HTMLParser

import requests
from oauthlib.oauth2 import BackendApplicationClient, OAuth2Error, WebApplicationClient
from requests_oauthlib import OAuth1, OAuth1Session, OAuth2Session

# The demo is plain http on loopback, and no proxy is to come between.
os.environ.update(OAUTHLIB_INSECURE_TRANSPORT="1", no_proxy="*")

DEMO = sys.argv[1]
LEGACY = f"{DEMO}/api/legacy"
CALLBACK = "http://127.0.0.1:4711/callback"  # Read from the redirect, never requested.
CONSUMER = {"client_key": "demo-consumer", "client_secret": "demo-secret"}
AWKWARD = [("a", "2"), ("a", "1"), ("empty", ""), ("list[]", "x"), ("map[k]", "y"), ("näme", "😀 +&=!*'()~")]


class Form(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.fields = []
        self.feed(page.text)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        if tag == "form":
            self.action = attributes["action"]
        elif tag == "input" and "value" in attributes and "disabled" not in attributes:
            self.fields.append((attributes["name"], attributes["value"]))


def approve(url):
    """Plays the user, and returns the answer to the consent form."""
    browser = requests.Session()
    login = Form(browser.get(url))
    consent = Form(browser.post(login.action, login.fields + [("username", "demo"), ("password", "demo")]))
    return browser.post(consent.action, consent.fields + [("allow", "true")], allow_redirects=False)


def authorize_oauth1(callback, method="HMAC-SHA1", realm=None):
    session = OAuth1Session(**CONSUMER, callback_uri=callback, signature_method=method)
    session.fetch_request_token(f"{DEMO}/oauth1/request_token", realm=realm)
    answer = approve(session.authorization_url(f"{DEMO}/oauth1/authorize"))
    if callback == "oob":
        verifier = re.search(r'id="verifier">([^<]+)', answer.text)[1]
    else:
        verifier = session.parse_authorization_response(answer.headers["location"])["oauth_verifier"]
    token = session.fetch_access_token(f"{DEMO}/oauth1/access_token", verifier)
    return session, {"resource_owner_key": token["oauth_token"], "resource_owner_secret": token["oauth_token_secret"]}


def oauth1(method, placement):
    session, token = authorize_oauth1(CALLBACK, method)
    auth = OAuth1(**CONSUMER, **token, signature_method=method, signature_type=placement)
    return {
        "get": session.get(LEGACY, params=AWKWARD).json(),
        "post": requests.post(LEGACY, params=AWKWARD, data=AWKWARD, auth=auth).json(),
    }


def oauth1_out_of_band():
    session, _ = authorize_oauth1("oob", realm=["read"])
    return session.get(LEGACY).json()


def oauth1_outcomes():
    _, token = authorize_oauth1(CALLBACK)

    def prepare(method="GET", json_body=None, **changes):
        auth = OAuth1(**{**CONSUMER, **token, **changes}, force_include_body=json_body is not None)
        return requests.Request(method, LEGACY, json=json_body, auth=auth).prepare()

    once = prepare()
    tampered = prepare("POST", {"n": 1})
    tampered.body = b'{"n": 2}'
    requests_by_name = {
        "first": once,
        "replayed": once,
        "hashed": prepare("POST", {"n": 1}),
        "tampered": tampered,
        "forged": prepare(client_secret="wrong"),
        "stale": prepare(timestamp=str(int(time.time()) - 3600)),
        "plaintext": prepare(signature_method="PLAINTEXT"),
    }
    answers = {name: requests.Session().send(request) for name, request in requests_by_name.items()}
    return {name: [answer.status_code, answer.json().get("error")] for name, answer in answers.items()}


def oauth2_code():
    client = WebApplicationClient("demo-web")
    verifier = client.create_code_verifier(64)
    challenge = {"code_challenge": client.create_code_challenge(verifier, "S256"), "code_challenge_method": "S256"}
    session = OAuth2Session(client=client, redirect_uri=CALLBACK, scope=["read", "write"])
    url, _ = session.authorization_url(f"{DEMO}/o/authorize/", **challenge)
    callback = approve(url).headers["location"]
    token_url, basic = f"{DEMO}/o/token/", ("demo-web", "demo-secret")
    first = dict(session.fetch_token(token_url, authorization_response=callback, auth=basic, code_verifier=verifier))
    second = session.refresh_token(token_url, auth=basic)
    seen = {"rotated": first["refresh_token"] != second["refresh_token"], "me": session.get(f"{DEMO}/api/me").json()}
    requests.post(f"{DEMO}/o/revoke_token/", {"token": second["refresh_token"]}, auth=basic).raise_for_status()
    seen["callAfterRevocation"] = session.get(f"{DEMO}/api/me").status_code
    try:
        session.refresh_token(token_url, auth=basic)
    except OAuth2Error as error:
        seen["refreshAfterRevocation"] = error.error
    return seen


def oauth2_client_credentials():
    session = OAuth2Session(client=BackendApplicationClient("demo-web"))
    session.fetch_token(f"{DEMO}/o/token/", client_secret="demo-secret")
    return session.get(f"{DEMO}/api/me").json()


FLOWS = [oauth1, oauth1_out_of_band, oauth1_outcomes, oauth2_code, oauth2_client_credentials]
print(json.dumps({flow.__name__: flow for flow in FLOWS}[sys.argv[2]](*sys.argv[3:])))
