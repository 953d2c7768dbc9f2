import type { Caller } from "../../../schema/access.ts";
import type { Context, Entry } from "../../../schema/context.ts";
import type { Model } from "../../../schema/model.ts";
import { rowFilter } from "../../../schema/rules.ts";
import { changesToShow, inExecutionOrder, storedEntries } from "../../changes.ts";
import type { Change } from "../../record-store.ts";
import { asCondition, bind } from "../compile.ts";
import { type ServerDatabase, ServerError } from "../connection.ts";
import { serverFor } from "../read/run.ts";
import { selectByKeys } from "../read/selection.ts";
import { explainWriteError } from "./constraints.ts";
import { unknownOutcome } from "./failures.ts";
import { FileExchange } from "./files.ts";
import { hasGuards } from "./hook-statements.ts";
import { checkEngines, lockUnchanged } from "./locks.ts";
import { refuseRounding } from "./rounding.ts";
import { Session } from "./session.ts";
import type { WriteFlavour } from "./write-flavour.ts";
import { Writer } from "./writer.ts";

/** A guard, or a rule for creating that has a subquery, may count rows, which no lock on a row can protect. */
function testsOtherRows(flavour: WriteFlavour, caller: Caller, change: Change): boolean {
  const rule = change.current ? true : rowFilter(change.model, "create", caller);
  return hasGuards(change) || (rule !== true && /\bselect\b/i.test(bind(flavour, asCondition(rule)).sql));
}

/** Sets `stored` on the changes that the reply or an `after` hook will show. A writer sees what it wrote. */
async function readBack(
  session: Session,
  caller: Caller,
  changes: Change[],
  keys: Writer["keys"],
  zoomFor: (model: Model) => readonly string[],
): Promise<void> {
  for (const [model, shown] of changesToShow(changes)) {
    const written = shown.flatMap((change) => keys.get(change) ?? []);
    const selected = selectByKeys(session.flavour, model, caller, zoomFor(model), written);
    const entries = selected.entries(await session.all(selected.statements));
    const byKey = new Map<string | undefined, Entry>(entries.map((entry) => [entry.key, entry]));
    for (const change of shown) change.stored = byKey.get(keys.get(change));
  }
}

/** In one transaction: locks the rows that were loaded, checks that they are unchanged, writes, and reads the reply. */
export async function commit(
  flavour: WriteFlavour,
  model: Model,
  context: Context,
  changes: Change[],
  zoom: readonly string[],
): Promise<Entry[]> {
  const { caller } = context;
  const database = serverFor(model, context) as ServerDatabase;
  const pool = new Session(flavour, database);
  await refuseRounding(pool, changes);
  await checkEngines(pool, caller, changes);
  const serializable = changes.some((change) => testsOtherRows(flavour, caller, change));
  let writer: Writer | undefined;
  let isCommitting = false;

  async function write(session: Session): Promise<FileExchange> {
    const files = new FileExchange(session, context);
    await lockUnchanged(session, caller, changes);
    await files.watch(changes);
    writer = new Writer(session, caller);
    for (const change of inExecutionOrder(changes)) await writer.apply(change);
    await readBack(session, caller, changes, writer.keys, (shown) => (shown === model ? zoom : []));
    await files.hold(writer.keys);
    isCommitting = true;
    return files;
  }

  const files = await database
    .transaction((query) => write(new Session(flavour, database, query)), { serializable })
    .catch(async (error: unknown) => {
      if (!(error instanceof ServerError)) throw error;
      if (isCommitting && error.outage) throw unknownOutcome(error);
      throw await explainWriteError(pool, error, writer?.current ? [writer.current] : changes);
    });
  await files.settle(pool);
  return storedEntries(changes);
}
