import { expect, test } from "bun:test";
import { readTar } from "../../src/cli/tar.ts";
import { upgradeSnapshot } from "../../src/cli/upgrade.ts";
import { ROOT } from "../support/processes.ts";

async function readOldSnapshot() {
  for await (const { path, bytes } of readTar(Bun.file(`${ROOT}/test/fixtures/data/0.1.0/backup.tar.gz`)))
    if (path === "hallway.json") return JSON.parse(new TextDecoder().decode(bytes));
}

test("migrating a backup keeps its built services as they are", async () => {
  const old = await readOldSnapshot();
  const definition = { services: [{ name: "note", fields: [{ name: "scan", type: "file" }] }] };
  const files = [{ table: "built_note", column: "scan" }];
  const sequence = { name: "built_note", seq: 9 };
  const notes = [{ id: 7, scan: null }];
  const upgraded = await upgradeSnapshot({
    ...old,
    definition,
    files,
    tables: { ...old.tables, built_note: notes },
    sequences: [...old.sequences, sequence],
  });
  expect(upgraded.migrations.length).toBeGreaterThan(old.migrations.length);
  expect(upgraded).toMatchObject({ definition, files, tables: { built_note: notes } });
  expect(upgraded.sequences).toContainEqual(sequence);
});

test("migrating a blank server's backup adds no conference", async () => {
  const old = await readOldSnapshot();
  const upgraded = await upgradeSnapshot({
    ...old,
    migrations: old.migrations.filter((name) => name.startsWith("auth/")),
    tables: { auth_users: old.tables.auth_users },
  });
  expect(upgraded.tables.auth_users).toHaveLength(old.tables.auth_users.length);
  expect(upgraded.tables).not.toHaveProperty("talks");
});
