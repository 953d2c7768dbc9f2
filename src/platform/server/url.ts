import type { ServerDatabase } from "../../engine/storage/server/connection.ts";

export type ServerKind = ServerDatabase["kind"];
/** A URL, or a Hyperdrive binding. */
export type ServerAddress = string | { connectionString: string };
/** PostgreSQL's own variables, which stand in for the TLS options that a URL leaves out. */
type Environment = Record<string, string | undefined>;
type TlsMode = "disable" | "allow" | "prefer" | "require" | "verify-ca" | "verify-full";

/** What a database URL says. Times are in milliseconds. */
export interface ServerSettings {
  kind: ServerKind;
  host: string;
  port: number;
  /** A Unix socket, which is used in place of the host. */
  socket: string | undefined;
  user: string;
  password: string;
  database: string;
  tlsMode: TlsMode;
  /** The paths of PEM files. */
  tlsFiles: Partial<Record<"ca" | "cert" | "key", string>>;
  channelBinding: "disable" | "prefer" | "require" | undefined;
  allowPublicKeyRetrieval: boolean;
  /** Parameters for PostgreSQL's start-up message. */
  startup: Record<string, string>;
  poolSize: number;
  connectTimeout: number;
  statementTimeout: number;
  /** Whether each transaction may reach the server on another connection, so that no session lasts. */
  isBehindPooler: boolean;
}

const TLS_MODES: Record<string, TlsMode> = {
  disable: "disable",
  allow: "allow",
  prefer: "prefer",
  require: "require",
  "verify-ca": "verify-ca",
  "verify-full": "verify-full",
  disabled: "disable",
  preferred: "prefer",
  required: "require",
  verify_ca: "verify-ca",
  verify_identity: "verify-full",
  false: "disable",
  true: "verify-full",
};
const BINDINGS = { disable: "disable", prefer: "prefer", require: "require" } as const;
const BOOLEANS = { true: true, false: false };
const SCHEMES = { postgres: ["postgres:", "postgresql:"], mysql: ["mysql:", "mariadb:"] };
const DEFAULT_PORTS = { postgres: 5432, mysql: 3306 };
const MAX_NUMBER = 1_000_000;

/** No message quotes a value from the URL, since a mistyped URL may have its password anywhere. */
const badUrl = (fault: string): Error => new Error(`The database URL ${fault}`);

export function toUrl(address: ServerAddress): string {
  if (!address) throw badUrl("is missing");
  return typeof address === "string" ? address : address.connectionString;
}

function parseUrl(kind: ServerKind, text: string): URL {
  // A URL for a Unix socket may have a user but no host, which the standard parser refuses.
  const url = URL.parse(text.replace(/^([^/]*\/\/[^/]*@)\//, "$1localhost/"));
  if (!url || `${url.pathname}${url.search}`.includes("@") || url.hash) {
    throw badUrl(
      `is not of the form ${kind}://user:password@host:port/database. In a password, write @ as %40, / as %2F, ? as %3F and # as %23`,
    );
  }
  if (!SCHEMES[kind].includes(url.protocol)) throw badUrl(`must start with ${kind}://`);
  return url;
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    throw badUrl("has a % that starts no escape. Write it as %25");
  }
}

function choose<T>(choices: Record<string, T>, value: string, name: string): T {
  const [, choice] = Object.entries(choices).find(([key]) => key === value.toLowerCase()) ?? [];
  if (choice !== undefined) return choice;
  throw badUrl(`must give ${name} as one of ${[...new Set(Object.values(choices))].join(", ")}`);
}

/** A URL's options. Reading one removes it, so that those left over can be refused. */
class Options {
  readonly #unread: URLSearchParams;

  constructor(url: URL) {
    // A plus sign in a password or a path is not a space.
    this.#unread = new URLSearchParams(url.search.replaceAll("+", "%2B"));
  }

  text(...names: string[]): string | undefined {
    const values = new Set(names.flatMap((name) => this.#unread.getAll(name)));
    if (values.size > 1) throw badUrl(`gives ${names[0]} more than once`);
    for (const name of names) this.#unread.delete(name);
    return [...values][0];
  }

  choice<T>(choices: Record<string, T>, ...names: string[]): T | undefined {
    const value = this.text(...names);
    return value === undefined ? undefined : choose(choices, value, `${names[0]}`);
  }

  number(name: string): number | undefined {
    const value = this.text(name);
    if (value === undefined) return undefined;
    if (/^[1-9]\d*$/.test(value) && Number(value) <= MAX_NUMBER) return Number(value);
    throw badUrl(`must give ${name} as a whole number from 1 to ${MAX_NUMBER}`);
  }

  refuseUnread(): void {
    const [name] = this.#unread.keys();
    if (name !== undefined) throw badUrl(`has the option "${name}", which is not supported`);
  }
}

function readTls(options: Options, env: Environment): Pick<ServerSettings, "tlsMode" | "tlsFiles"> {
  const named = options.choice(TLS_MODES, "sslmode", "ssl-mode", "sslMode", "ssl");
  const mode = named ?? (env.PGSSLMODE ? choose(TLS_MODES, env.PGSSLMODE, "PGSSLMODE") : undefined);
  const ca = options.text("sslrootcert", "ssl-ca") ?? (mode === "disable" ? undefined : env.PGSSLROOTCERT);
  const cert = options.text("sslcert", "ssl-cert");
  const key = options.text("sslkey", "ssl-key");
  if (!cert !== !key) throw badUrl("must give both sslcert and sslkey, or neither");
  if (mode === "disable" && (ca || cert)) throw badUrl("names a certificate but turns TLS off");

  const tlsFiles = { ...(ca && ca !== "system" && { ca }), ...(cert && key && { cert, key }) };
  if (ca === "system" || mode === "verify-full") return { tlsMode: "verify-full", tlsFiles };
  // As in both servers' own clients, naming an authority asks for the certificate to be checked.
  if (ca || mode === "verify-ca") return { tlsMode: "verify-ca", tlsFiles };
  return { tlsMode: cert ? "require" : (mode ?? "prefer"), tlsFiles };
}

function readStartup(options: Options): Record<string, string> {
  const flags = options.text("options");
  return {
    application_name: options.text("application_name") ?? "hallway",
    ...(flags && { options: flags }),
  };
}

/** Reads a database URL. An option that would have no effect is refused, since it may be meant to secure the connection. */
export function parseServerUrl(
  kind: ServerKind,
  address: ServerAddress,
  env: Environment = {},
): ServerSettings {
  const url = parseUrl(kind, toUrl(address));
  const options = new Options(url);
  const isPostgres = kind === "postgres";
  const host = options.text("host") ?? (decode(url.hostname).replace(/^\[|\]$/g, "") || "localhost");
  const user = options.text("user") ?? decode(url.username);
  const settings: ServerSettings = {
    kind,
    host,
    port: options.number("port") ?? (Number(url.port) || DEFAULT_PORTS[kind]),
    socket: options.text("socket") ?? (host.startsWith("/") ? host : undefined),
    user,
    password: options.text("password") ?? decode(url.password),
    database: decode(url.pathname.slice(1)) || (isPostgres ? user : ""),
    ...readTls(options, env),
    channelBinding: isPostgres ? options.choice(BINDINGS, "channel_binding") : undefined,
    allowPublicKeyRetrieval: !isPostgres && options.choice(BOOLEANS, "allowPublicKeyRetrieval") === true,
    startup: isPostgres ? readStartup(options) : {},
    poolSize: options.number("connection_limit") ?? 10,
    connectTimeout: (options.number("connect_timeout") ?? 5) * 1000,
    statementTimeout: options.number("statement_timeout") ?? 15_000,
    isBehindPooler: options.choice(BOOLEANS, "pooler", "pgbouncer") ?? false,
  };
  options.refuseUnread();
  if (!settings.database) throw badUrl(`names no database, as in ${kind}://user@host/database`);
  return settings;
}
