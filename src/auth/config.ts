import type { Context, Database } from "../index.ts";

export const SCOPES = ["read", "write", "admin"];
export const REALM = "hallway";
export const MIN_PASSWORD_LENGTH = 8;

/** Someone whom the application vouches for. They are given an account that has no password. */
export interface Identity {
  username: string;
  role: string;
}

export interface AccountOptions {
  /** The first is the administrator's. `["admin", "user"]` unless given. */
  roles?: readonly [string, ...string[]];
  /** Which of the built-in schemes are on: `bearer` and `key` unless given. */
  schemes?: readonly ("bearer" | "key" | "basic" | "digest")[];
  /** Signs tokens. Without it, one is made and stored. */
  secret?: string;
  /** The password of the user `admin`, who is made when there is no administrator. */
  adminPassword?: string;
  /** Without `adminPassword`, one is made up and told to this, once. */
  onAdminPassword?(password: string): void;
  /** Set in a tool that runs beside the server, perhaps with other schemes: it leaves Digest's hashes. */
  secondary?: boolean;
  /** False turns off the limits on failed logins and anonymous writes. */
  rateLimit?: boolean;
  /** The most writes that guests may make from one address in a minute. 60 unless given. */
  guestWritesPerMinute?: number;
  /** Users with this role stand for a record of this resource, whose id is the claim `<resource>_id`. */
  link?: { role: string; resource: string };
  /** `/oauth` unless given. */
  tokenPath?: string;
  /** Is asked about a password that fits no account. */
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

/** The options with their defaults, and what is learnt at start-up. */
export interface Config extends AccountOptions {
  roles: readonly [string, ...string[]];
  schemes: NonNullable<AccountOptions["schemes"]>;
  tokenPath: string;
  /** Set by `setup`, which runs before any request. */
  signingKey: string;
}

export const configOf = (options: AccountOptions): Config => ({
  ...options,
  roles: options.roles ?? ["admin", "user"],
  schemes: options.schemes ?? ["bearer", "key"],
  tokenPath: options.tokenPath ?? "/oauth",
  signingKey: "",
});

export type Storage = { readonly database: Database };

export const seconds = (): number => Math.floor(Date.now() / 1000);
