import type { GenericSchema } from "valibot";
import { HAL, JSON_TYPE } from "../../engine/formats/media-types.ts";
import type { RequestContext } from "../../engine/http/request-context.ts";
import { type Action, action } from "../../engine/schema/action.ts";
import type { Context } from "../../engine/schema/context.ts";
import type { Config } from "./config.ts";
import { entryOf, nameEntry } from "./naming.ts";
import { recordedTables } from "./recorded.ts";
import { showEntry } from "./show.ts";
import { undoEntry } from "./undo.ts";

async function undo(context: Context, config: Config): Promise<unknown> {
  // It is a 404 for whoever could not read the entry.
  const id = Number((await showEntry(context, config, context.params.id ?? "")).id);
  const tables = recordedTables((context as RequestContext).apiVersion.models.values(), config.others);
  nameEntry(context, { summary: `Undo entry ${id}`, undoes: id });
  await undoEntry(context, tables, id);
  return showEntry(context, config, entryOf(context) ?? id);
}

export const undoRoute = (config: Config, output: GenericSchema): Action =>
  action({
    name: `${config.place.name}-undo`,
    path: `${config.place.path}/:id/undo`,
    description: "Takes back what one request or command changed",
    post: {
      summary: "Put back all that an entry changed, as a new entry",
      access: config.access,
      produces: [HAL, JSON_TYPE],
      output,
      handle: (context) => undo(context, config),
    },
  });
