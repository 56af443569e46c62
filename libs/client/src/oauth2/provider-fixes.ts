import type { OAuth2Hook } from './hooks.js';

type Fix = 'formEncodedResponses' | 'missingTokenType' | 'commaSeparatedScopes' | 'errorsUnderStatus200';

/** Hooks for the common departures from RFC 6749. List `formEncodedResponses` first: the others read its result. */
export const providerFixes: Readonly<Record<Fix, OAuth2Hook>> = {
  formEncodedResponses: {
    response(response) {
      // Such providers often label the form as text/plain, so its shape decides.
      if (!/^[\w.%-]+=/.test(response.text)) return;
      response.body = Object.fromEntries(new URLSearchParams(response.text.trim()));
      if (response.body.interval !== undefined) response.body.interval = Number(response.body.interval);
    },
  },
  missingTokenType: {
    response({ body }) {
      if (body.access_token !== undefined) body.token_type ??= 'Bearer';
    },
  },
  commaSeparatedScopes: {
    request({ parameters }) {
      const scope = parameters.get('scope');
      if (scope !== null) parameters.set('scope', scope.replaceAll(' ', ','));
    },
    response({ body }) {
      if (typeof body.scope === 'string') body.scope = body.scope.replaceAll(',', ' ');
    },
  },
  errorsUnderStatus200: {
    response(response) {
      if (response.status === 200 && response.body.error) response.status = 400;
    },
  },
};
