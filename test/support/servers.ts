import { spawn, spawnSync } from "node:child_process";
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { cachedFolder } from "./cache.ts";
import { run } from "./processes.ts";

/** The paths of servers to use in place of the installed ones. Each has its other programs beside it. */
const { HALLWAY_MYSQLD, HALLWAY_POSTGRES } = process.env;

/** Whether the `"mysql"` server is Oracle's MySQL, which Debian does not have. */
export const IS_ORACLE = Boolean(HALLWAY_MYSQLD);

const DEBIAN_POSTGRES = "/usr/lib/postgresql";
const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES).sort().reverse() : [];
const PATH = [...versions.map((v) => `${DEBIAN_POSTGRES}/${v}/bin`), process.env.PATH, "/usr/sbin"].join(":");
const which = (program) => Bun.which(program, { PATH });
const postgresProgram = (name) => (HALLWAY_POSTGRES ? join(dirname(HALLWAY_POSTGRES), name) : which(name));

/** Empty where the server is installed, and otherwise the reason for a skipped test's name. */
function needs(path, name) {
  if (process.env.HALLWAY_SERVERS === "off") return " (skipped: HALLWAY_SERVERS is off)";
  return path ? "" : ` (skipped: ${name} is not installed)`;
}

export const NEEDS_POSTGRES = needs(postgresProgram("initdb"), "PostgreSQL");
export const NEEDS_MYSQL = needs(HALLWAY_MYSQLD || which("mariadbd"), "MariaDB");
export const NEEDS_SERVER = { postgres: NEEDS_POSTGRES, mysql: NEEDS_MYSQL };

/** The password of the account `app`. It has characters that a URL must escape. */
export const SERVER_PASSWORD = "tall@gir/affe:42";

export function freePort() {
  using listener = Bun.listen({ hostname: "127.0.0.1", port: 0, socket: { data() {} } });
  return listener.port;
}

/** The start of each command that differs between MariaDB and MySQL. */
const MYSQL_COMMANDS = IS_ORACLE
  ? {
      install: [HALLWAY_MYSQLD, "--no-defaults", "--initialize-insecure", "--innodb-redo-log-capacity=16M"],
      serve: [
        HALLWAY_MYSQLD,
        "--no-defaults",
        "--innodb-redo-log-capacity=16M",
        "--mysqlx=0",
        "--skip-log-bin",
      ],
      client: join(dirname(HALLWAY_MYSQLD), "mysql"),
    }
  : {
      install: [
        ...[which("mariadb-install-db"), "--no-defaults", "--skip-test-db", "--skip-name-resolve"],
        ...["--auth-root-authentication-method=normal", "--innodb-log-file-size=16M", "--debug-no-sync"],
      ],
      serve: [which("mariadbd"), "--no-defaults", "--innodb-log-file-size=16M", "--debug-no-sync"],
      client: which("mariadb"),
    };

// Each server runs in a zone, and with defaults, that would show any dependence on them.
const SERVERS = {
  postgres: {
    owner: "postgres",
    stopSignal: "QUIT",
    adminDatabase: "postgres",
    install: (data) => [
      postgresProgram("initdb"),
      ...["-D", data, "-U", "postgres", "-E", "UTF8", "--locale=C.UTF-8", "--no-sync", "--wal-segsize=1"],
      ...["--auth-local=trust", "--auth-host=scram-sha-256"],
    ],
    serve: (folder, port, tls) => [
      postgresProgram("postgres"),
      ...["-D", `${folder}/data`, "-h", "127.0.0.1", "-p", port, "-k", folder],
      ...["--fsync=off", "--full_page_writes=off", "--shared_buffers=32MB", "--deadlock_timeout=100ms"],
      ...["--dynamic_shared_memory_type=mmap", "--TimeZone=Pacific/Chatham", "--DateStyle=German"],
      ...(tls
        ? [
            "--ssl=on",
            `--ssl_cert_file=${folder}/cert`,
            `--ssl_key_file=${folder}/key`,
            `--ssl_ca_file=${folder}/cert`,
          ]
        : []),
    ],
    client: (folder, port, database) => [
      postgresProgram("psql"),
      ...["-h", folder, "-p", port, "-U", "postgres", "-d", database],
      ...["-XqAt", "-F", "\t", "-P", "null=NULL", "-v", "ON_ERROR_STOP=1"],
    ],
    account: `create role app superuser login password '${SERVER_PASSWORD}'`,
    create: (name) => `create database ${name}`,
  },
  mysql: {
    owner: "mysql",
    stopSignal: "KILL",
    adminDatabase: "mysql",
    install: (data) => [...MYSQL_COMMANDS.install, `--datadir=${data}`],
    serve: (folder, port, tls) => [
      ...MYSQL_COMMANDS.serve,
      ...[`--datadir=${folder}/data`, `--socket=${folder}/socket`, `--tmpdir=${folder}`],
      ...["--bind-address=127.0.0.1", `--port=${port}`, "--skip-name-resolve"],
      ...["--innodb-flush-log-at-trx-commit=2", "--innodb-doublewrite=0"],
      ...["--default-time-zone=+12:45", "--sql-mode="],
      ...(tls ? [`--ssl-cert=${folder}/cert`, `--ssl-key=${folder}/key`, `--ssl-ca=${folder}/cert`] : []),
    ],
    client: (folder, _port, database) => [
      MYSQL_COMMANDS.client,
      ...["--no-defaults", "-S", `${folder}/socket`, "-u", "root", "--default-character-set=utf8mb4"],
      ...["--batch", "--raw", "--skip-column-names", database],
    ],
    account: `create user app identified by '${SERVER_PASSWORD}'; grant all on *.* to app with grant option`,
    create: (name) => `create database ${name} character set utf8mb4`,
  },
};

const CLIENT_ENV = { PGTZ: "UTC", PGDATESTYLE: "ISO", PGCLIENTENCODING: "UTF8" };

/** Neither server runs as root, so root starts each as its package's user. */
function findUser(owner) {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(spawnSync("id", [flag, owner]).stdout.toString());
  return { uid: id("-u"), gid: id("-g") };
}

function copyDataFolder(template, data, { uid, gid }) {
  cpSync(template, data, { recursive: true });
  // PostgreSQL refuses a folder that others can read.
  chmodSync(data, 0o700);
  if (uid)
    for (const name of ["", ...readdirSync(data, { recursive: true })]) chownSync(join(data, name), uid, gid);
}

/** Ends the server when its input closes, which also happens when the tests are killed. */
const SUPERVISOR = `signal=$1; shift; "$@" & read _; kill -$signal $!; wait`;

const started = new Set();

/**
 * Starts a server for one test, which may `stop` and `start` it. `tls` is a `{ cert, key }` in PEM.
 * It ends with the test's file. A `lasting` one ends with the process, and then removes its own folder.
 */
export async function startServer(kind, { tls = undefined, lasting = false } = {}) {
  const recipe = SERVERS[kind];
  const folder = mkdtempSync(join(tmpdir(), `hallway-${kind}-`));
  const port = freePort();
  const user = findUser(recipe.owner);
  const files = Object.entries(tls ?? {}).map(([name, text]) => [join(folder, name), text]);
  for (const [path, text] of files) writeFileSync(path, text, { mode: 0o600 });
  if (user.uid) for (const [path] of [[folder], ...files]) chownSync(path, user.uid, user.gid);

  function launch(command) {
    const child = spawn(command[0], command.slice(1), { ...user, cwd: folder, detached: true });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (text) => (output = output.slice(-5000) + text));
    }
    return { child, output: () => output, exited: new Promise((done) => child.on("exit", done)) };
  }

  /** Runs SQL with the server's own client. It gives a line for each row, with tabs between values. */
  async function sql(text, database = recipe.adminDatabase) {
    const input = kind === "mysql" ? `set time_zone = '+00:00';\n${text}` : text;
    const { out, err, code } = await run(recipe.client(folder, `${port}`, database), {
      input,
      env: CLIENT_ENV,
    });
    if (code !== 0) throw new Error(err);
    return out.replace(/\n$/, "");
  }

  let running;
  async function start() {
    running = launch([
      "sh",
      "-c",
      lasting ? `${SUPERVISOR}; rm -rf ${Bun.$.escape(folder)}` : SUPERVISOR,
      "sh",
      recipe.stopSignal,
      ...recipe.serve(folder, `${port}`, tls),
    ]);
    const deadline = Date.now() + 60_000;
    while (!(await sql("select 1").catch(() => false))) {
      if (Date.now() > deadline) throw new Error(`The server did not start:\n${running.output()}`);
      await Bun.sleep(100);
    }
  }

  async function stop() {
    running?.child.stdin.end();
    await running?.exited;
  }

  let count = 0;
  /** A new database, on which `setup` has run. */
  async function database(setup = "") {
    const name = `test_${++count}`;
    await sql(recipe.create(name));
    if (setup) await sql(setup, name);
    const url = `${kind}://app:${encodeURIComponent(SERVER_PASSWORD)}@127.0.0.1:${port}/${name}`;
    return { kind, name, port, url, sql: (text) => sql(text, name) };
  }

  const server = { folder, port, sql, database, start, stop };
  if (!lasting) started.add(server);
  const data = join(folder, "data");
  // Setting up a data folder takes far longer than copying one, so that is done once for each build of the server.
  const build = Bun.hash(await Bun.file(recipe.serve(folder, port)[0]).bytes());
  const template = await cachedFolder(kind, `${build} ${recipe.install("data")}`, async (draft) => {
    const install = launch(recipe.install(data));
    if ((await install.exited) !== 0) throw new Error(install.output());
    cpSync(data, draft, { recursive: true });
  });
  if (!existsSync(data)) copyDataFolder(template, data, user);
  await start();
  await sql(recipe.account);
  return server;
}

const shared = new Map();

/** A new database on the `"postgres"` or `"mysql"` server that a process's files share, with its accounts. */
export async function freshDatabase(kind, setup = "") {
  if (!shared.has(kind)) shared.set(kind, startServer(kind, { lasting: true }));
  return (await shared.get(kind)).database(setup);
}

export async function stopServers() {
  const servers = [...started];
  started.clear();
  await Promise.all(servers.map((server) => server.stop()));
  for (const { folder } of servers) rmSync(folder, { recursive: true, force: true });
}
