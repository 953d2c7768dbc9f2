import { beforeAll, describe, expect, test } from "bun:test";
import { mysql } from "hallway/mysql";
import { postgres } from "hallway/postgres";
import { run, scratch } from "../../support/processes.ts";
import { IS_ORACLE, NEEDS_SERVER, startServer } from "../../support/servers.ts";

const folder = scratch();

/** A certificate for the name `localhost` alone. */
async function makeCertificate(name) {
  const [cert, key] = [`${folder}/${name}.pem`, `${folder}/${name}.key`];
  const command = `openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=${name} -addext subjectAltName=DNS:localhost`;
  expect(await run([...command.split(" "), "-out", cert, "-keyout", key])).toMatchObject({ code: 0 });
  return { cert: await Bun.file(cert).text(), key: await Bun.file(key).text() };
}

const IS_ENCRYPTED = {
  postgres: "select count(*)::text as n from pg_stat_ssl where pid = pg_backend_pid() and ssl",
  mysql: `select cast(count(*) as char) as n from ${IS_ORACLE ? "performance" : "information"}_schema.session_status
    where variable_name = 'ssl_cipher' and variable_value <> ''`,
};

for (const [kind, open] of Object.entries({ postgres, mysql })) {
  describe.skipIf(NEEDS_SERVER[kind])(`TLS to ${kind}${NEEDS_SERVER[kind]}`, () => {
    let url;
    let server;
    beforeAll(async () => {
      await makeCertificate("stranger");
      server = await startServer(kind, { tls: await makeCertificate("own") });
      ({ url } = await server.database());
    });

    test.each([
      ["127.0.0.1", "", "encrypted"],
      ["127.0.0.1", "sslmode=disable", "plain"],
      ["127.0.0.1", "ssl-mode=DISABLED", "plain"],
      ["127.0.0.1", "sslmode=require", "encrypted"],
      ["127.0.0.1", "ssl-mode=REQUIRED", "encrypted"],
      ["127.0.0.1", "sslmode=verify-ca&sslrootcert=~/own.pem", "encrypted"],
      ["127.0.0.1", "sslmode=verify-ca&sslrootcert=~/stranger.pem", "refused"],
      ["127.0.0.1", "sslmode=require&sslrootcert=~/stranger.pem", "refused"],
      ["127.0.0.1", "sslmode=verify-full&sslrootcert=~/own.pem", "refused"],
      ["127.0.0.1", "ssl-mode=VERIFY_IDENTITY&ssl-ca=~/own.pem", "refused"],
      ["localhost", "sslmode=verify-full&sslrootcert=~/own.pem", "encrypted"],
      ["localhost", "sslmode=verify-full&sslrootcert=~/stranger.pem", "refused"],
      ["localhost", "sslmode=verify-full", "refused"],
      ["localhost", "sslmode=verify-ca", "refused"],
      ["localhost", "sslrootcert=system", "refused"],
    ])("%s?%s is %s", async (host, options, expected) => {
      const database = open(`${url.replace("127.0.0.1", host)}?${options.replace("~", folder)}`);
      const outcome = await database.read([{ sql: IS_ENCRYPTED[kind], params: [] }]).then(
        ([[{ n }]]) => (n === "1" ? "encrypted" : "plain"),
        ({ message }) => (/certificate/i.test(message) ? "refused" : message),
      );
      await database.close();
      expect(outcome).toBe(expected);
    });

    test("an account that needs a client's certificate is given the one in the URL", async () => {
      if (kind === "mysql") {
        await server.sql("create user own require x509; grant select on *.* to own");
      } else {
        const rules = Bun.file(`${server.folder}/data/pg_hba.conf`);
        await rules.write(`hostssl all own 127.0.0.1/32 cert\n${await rules.text()}`);
        await server.sql("create role own login; select pg_reload_conf()");
      }
      const asOwn = url.replace(/app:.*@/, "own@");
      await expect(open(asOwn).check()).rejects.toThrow(/certificate|denied/);
      const database = open(`${asOwn}?sslcert=${folder}/own.pem&sslkey=${folder}/own.key`);
      await database.check();
      await database.close();
    });
  });
}
