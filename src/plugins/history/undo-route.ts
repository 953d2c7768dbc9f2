import * as v from "valibot";
import { HAL, JSON_TYPE } from "../../engine/formats/media-types.ts";
import { type Action, action } from "../../engine/schema/action.ts";
import type { Context } from "../../engine/schema/context.ts";
import type { Config } from "./config.ts";
import { entryOf, nameEntry } from "./naming.ts";
import { showEntry } from "./show.ts";
import { undoEntry } from "./undo.ts";
import { cannotUndo } from "./undo-plan.ts";

/** The rest are behind the reply's `next` link, since an import has thousands. */
const CHANGES_SHOWN = 100;

async function undo(context: Context, config: Config): Promise<unknown> {
  // It is a 404 for whoever could not read the entry.
  const id = Number((await showEntry(context, config, context.params.id ?? "", 1)).id);
  nameEntry(context, { summary: `Undo entry ${id}`, undoes: id });
  const warnings = await undoEntry(context, config, id);
  const made = entryOf(context);
  if (made === undefined) throw cannotUndo(id, "the fields that it changed have since been removed");
  return {
    ...(await showEntry(context, config, made, CHANGES_SHOWN)),
    ...(warnings.length > 0 && { warnings }),
  };
}

export const undoRoute = (config: Config, entry: v.ObjectEntries): Action =>
  action({
    name: `${config.place.name}-undo`,
    path: `${config.place.path}/:id/undo`,
    description: "Takes back what one request or command changed",
    post: {
      summary: "Put back all that an entry changed, as a new entry",
      access: config.access,
      produces: [HAL, JSON_TYPE],
      output: v.object({ ...entry, warnings: v.optional(v.array(v.string())) }),
      handle: (context) => undo(context, config),
    },
  });
