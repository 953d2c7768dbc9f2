import { expect } from "bun:test";
import { expectStatus } from "../support/client.ts";

/** The id of the entry that a successful write made, if it made one. */
export function entryOf(reply) {
  expect(reply.status, reply.text.slice(0, 600)).toBeLessThan(300);
  const id = /\/history\/(\d+)>; rel="history"/.exec(reply.headers.get("link") ?? "")?.[1];
  return id && Number(id);
}

export const tryUndo = (client, id) => client.post(`/history/${id}/undo`);

/** Undoes an entry, and gives the id of the new one. */
export async function undo(client, id) {
  const reply = await tryUndo(client, id);
  expect(reply.status, reply.text.slice(0, 600)).toBeLessThan(300);
  return reply.body.id;
}

/** Every row of the programme and the built services but for `updated_at`, and the bytes of their files. */
export async function stateOf(admin) {
  const { tables } = await admin.read("/backup");
  const state = {};
  for (const [name, rows] of Object.entries(tables)) {
    if (/^(auth|hallway)_/.test(name)) continue;
    state[name] = rows.map(({ updated_at, ...row }) => JSON.stringify(row)).sort();
    for (const { file, photo, logo } of rows) {
      const key = JSON.parse(file ?? photo ?? logo ?? "{}").key;
      if (key) state[key] = expectStatus(await admin.get(`/backup/files/${key}`), 200).bytes.toBase64();
    }
  }
  return state;
}

export const importSheet = (client, rows, options = "") =>
  client.post(`/import?source=sheet&${options}`, ["Title,Day,Start,End,Room,Speakers", ...rows].join("\n"), {
    "content-type": "text/csv",
  });
