import { isUtf8 } from 'node:buffer';
import { MalformedRequestError } from './malformed-request.error.js';
import { percentDecode, percentEncode } from './percent-encoding.js';

/** A decoded name and value. Parameters travel as lists, since a name may repeat. */
export type Parameter = readonly [name: string, value: string];

export const FORM_CONTENT_TYPE = 'application/x-www-form-urlencoded';

export function isFormContentType(contentType: string | null | undefined): boolean {
  return contentType?.split(';')[0]?.trim().toLowerCase() === FORM_CONTENT_TYPE;
}

/** Reads a query or a form body. Brackets in a name are ordinary characters (RFC 5849 §3.4.1.3.1). */
export function parseForm(form: string | Uint8Array): Parameter[] {
  return asText(form)
    .split('&')
    .filter((pair) => pair !== '')
    .map((pair) => {
      const [name = '', ...value] = pair.replaceAll('+', ' ').split('=');
      return [percentDecode(name), percentDecode(value.join('='))];
    });
}

export function formatForm(parameters: readonly Parameter[]): string {
  return parameters.map(([name, value]) => `${percentEncode(name)}=${percentEncode(value)}`).join('&');
}

function asText(form: string | Uint8Array): string {
  if (typeof form === 'string') return form;
  if (!isUtf8(form)) throw new MalformedRequestError('The form body is not valid UTF-8.');
  return Buffer.from(form).toString();
}
