/** A form to post to `action` with these hidden fields. */
export interface FormView {
  action: string;
  fields: Record<string, string>;
}

export interface ApplicationView {
  clientId: string;
  name: string;
  /** False for a client that registered itself and that nobody has vouched for. */
  verified: boolean;
  /** The host of a client id that is the URL of a metadata document. */
  documentHost?: string;
  clientUri?: string;
  /** Left out for an unverified client, which could otherwise borrow a look or track the user. */
  logoUri?: string;
  policyUri?: string;
  termsUri?: string;
}

export interface ScopeView {
  name: string;
  description: string;
  /** False when the user cannot untick it. */
  optional: boolean;
}

/** What a user is asked to approve. */
export interface AccessView {
  application: ApplicationView;
  userName?: string;
  scopes: ScopeView[];
  resources: string[];
}

/** Post `form` with one `scope` for each approved scope, and with `allow` to approve or without it to deny. */
export interface ConsentView extends AccessView {
  redirectUri: string;
  form: FormView;
}

/** Post `form` with `user_code`. */
export interface DeviceCodeView {
  userCode: string;
  isWrong: boolean;
  form: FormView;
}

/** Post `form` with `action` as `accept` or `deny`. */
export interface DeviceConsentView extends AccessView {
  userCode: string;
  form: FormView;
}

/** Post `form` with `allow` to sign out or without it to stay. */
export interface LogoutView {
  application?: ApplicationView;
  userName?: string;
  form: FormView;
}

/** What each page's template is given. */
export interface PageViews {
  error: { status: number; code: string; description: string };
  consent: ConsentView;
  deviceCode: DeviceCodeView;
  deviceConsent: DeviceConsentView;
  deviceOutcome: { application: ApplicationView; approved: boolean };
  logout: LogoutView;
  logoutOutcome: { signedOut: boolean };
  /** For an OAuth 1.0a consumer without a callback. There is no verifier when the user denied the request. */
  oauth1Verifier: { application: ApplicationView; verifier?: string };
}

export const PAGE_NAMES = Object.keys({
  error: true,
  consent: true,
  deviceCode: true,
  deviceConsent: true,
  deviceOutcome: true,
  logout: true,
  logoutOutcome: true,
  oauth1Verifier: true,
} satisfies Record<keyof PageViews, true>);
