import type { Context } from "../index.ts";

export const SCOPES = ["read", "write", "admin"];
export const REALM = "hallway";
export const MIN_PASSWORD_LENGTH = 8;

/** Someone whom the application vouches for. They are given an account that has no password. */
export interface Identity {
  username: string;
  role: string;
}

export interface AccountOptions {
  /** The roles that an account can have, the administrator's first: `["admin", "user"]` unless given. */
  roles?: readonly [string, ...string[]];
  /** Which of the built-in schemes are on: `bearer` and `key` unless given. */
  schemes?: readonly ("bearer" | "key" | "basic" | "digest")[];
  /** Signs tokens. Without it, a random one is generated and stored in the database. */
  secret?: string;
  /** The password of the user `admin`, who is created when there is no administrator. */
  adminPassword?: string;
  /** Without `adminPassword`, a random password is generated and passed to this function, once. */
  onAdminPassword?(password: string): void;
  /** Set it in a tool that runs beside the server. Digest's hashes are then kept even if the tool has that scheme off. */
  secondary?: boolean;
  /** False turns off the limits on failed logins and anonymous writes. */
  rateLimit?: boolean;
  /** The most writes that guests may make from one address in a minute. 60 unless given. */
  guestWritesPerMinute?: number;
  /** Links each user with this role to a record of this resource, such as a speaker. Its id becomes the claim `<resource>_id`. */
  link?: { role: string; resource: string };
  /** The path of the OAuth token endpoint: `/oauth` unless given. */
  tokenPath?: string;
  /** Checks a password that matches no account, for example against a directory of your own. */
  checkPassword?(
    username: string,
    password: string,
    context: Context,
  ): Identity | undefined | Promise<Identity | undefined>;
  /** More values of `grant_type`. Each gets the request's parameters, and says who is calling. */
  grants?: Record<
    string,
    (
      parameters: Record<string, string>,
      context: Context,
    ) => Identity | undefined | Promise<Identity | undefined>
  >;
}

/** The options with their defaults, and the signing key. */
export interface Config extends AccountOptions {
  roles: readonly [string, ...string[]];
  schemes: NonNullable<AccountOptions["schemes"]>;
  tokenPath: string;
  /** Set by `setup`, which runs before any request. */
  signingKey: string;
}

export const resolveConfig = (options: AccountOptions): Config => ({
  ...options,
  roles: options.roles ?? ["admin", "user"],
  schemes: options.schemes ?? ["bearer", "key"],
  tokenPath: options.tokenPath ?? "/oauth",
  signingKey: "",
});

/** The time in Unix seconds. */
export const unixNow = (): number => Math.floor(Date.now() / 1000);
