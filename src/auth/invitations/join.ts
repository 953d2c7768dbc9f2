import { and, eq, exists, gt, notExists } from "drizzle-orm";
import * as v from "valibot";
import { users } from "../../../db/auth/schema.ts";
import { type Action, action, type Caller, type DrizzleDatabase, guard, Problem } from "../../index.ts";
import { liftOwnLockout } from "../login.ts";
import { password, username } from "../resources/common.ts";
import { hashPassword, sha256 } from "../secrets.ts";
import { digestHashes } from "../users.ts";
import { type InvitationConfig, isStillGiven } from "./rights.ts";
import { type Invitation, invitationTable as table } from "./table.ts";

const token = v.pipe(v.string(), v.maxLength(100), v.metadata({ format: "password" }));

const refusal = (reason: string): Problem =>
  new Problem("not-found", `This invitation ${reason}. Ask for a new one`);
const gone = (): Problem => refusal("has been used or revoked, or its link is incomplete");

const nameTaken = (): Problem =>
  new Problem("validation", "Failed Validation", {
    members: { validation_messages: { username: { recordFound: "Someone has this username already" } } },
  });

const selectUsable = (config: InvitationConfig, db: DrizzleDatabase, invitation: Invitation) =>
  db
    .select({ id: table.id })
    .from(table)
    .where(
      and(
        eq(table.token_hash, invitation.token_hash),
        gt(table.expires_at, new Date().toISOString()),
        isStillGiven(config, invitation),
      ),
    );

async function findUsable(config: InvitationConfig, db: DrizzleDatabase, token: string): Promise<Invitation> {
  const found = await db
    .select()
    .from(table)
    .where(eq(table.token_hash, sha256(token)))
    .get();
  if (!found) throw gone();
  if (Date.parse(found.expires_at) <= Date.now()) throw refusal("has expired");
  if (!(await selectUsable(config, db, found).get())) throw refusal("is no longer valid");
  return found;
}

/** What the holder of an invitation can do. The token is in the body, since URLs are logged. */
export function joinActions(config: InvitationConfig, name: string, path: string): Action[] {
  // Every caller is a guest here. Saying so keeps these out of the entry point of someone who has an account.
  const common = { access: ({ id }: Caller) => id === null, headers: { "cache-control": "no-store" } };
  const check = action({
    name: `${name}-check`,
    path: `${path}/check`,
    description: "Says what an invitation is for",
    authenticate: false,
    post: {
      ...common,
      summary: "Look at an invitation without using it",
      input: v.object({ token }),
      output: v.object({ name: v.nullable(v.string()), role: v.string(), expires_at: v.string() }),
      async handle({ db }, input) {
        const { name, role, expires_at } = await findUsable(config, db, input.token);
        return { name, role, expires_at };
      },
    },
  });
  const join = action({
    name,
    path,
    description: "Turns an invitation into an account",
    authenticate: false,
    post: {
      ...common,
      summary: "Accept an invitation",
      input: v.object({ token, username, password }),
      output: v.object({ username: v.string(), role: v.string() }),
      async handle({ db }, { token, username, password }) {
        // This comes before the costly hash, and before anything that tells which usernames exist.
        const invitation = await findUsable(config, db, token);
        const { id, role, record_id } = invitation;
        const now = new Date().toISOString();
        const secrets = {
          password_hash: await hashPassword(password),
          digest_hashes: digestHashes(config, username, password),
        };
        const namesake = db.select({ id: users.id }).from(users).where(eq(users.username, username));
        await db.batch([
          guard(exists(selectUsable(config, db, invitation)), {}, gone),
          guard(notExists(namesake), {}, nameTaken),
          db.delete(table).where(eq(table.id, id)),
          db
            .insert(users)
            .values({ username, role, record_id, ...secrets, created_at: now, updated_at: now }),
          liftOwnLockout(db, username),
        ]);
        return { username, role };
      },
    },
  });
  return [join, check];
}
