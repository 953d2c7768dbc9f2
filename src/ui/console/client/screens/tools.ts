import type { Child } from "hono/jsx/dom";
import { pluginHref, type Resource } from "../hal.ts";
import { type Screen, toHash, toHref, toPath } from "../router.ts";
import { conflictsScreen } from "./conflicts.tsx";
import { historyScreen } from "./history/index.tsx";
import { importScreen } from "./import/index.tsx";
import { invitationsScreen } from "./invite.tsx";
import { ratingsScreen } from "./ratings.tsx";
import { releaseScreen } from "./release/index.tsx";
import { scheduleScreen } from "./schedule/index.tsx";
import { lookScreen } from "./setup/look.tsx";
import { publishScreen } from "./setup/publish.tsx";
import { sourcesScreen } from "./sources.tsx";
import { webhooksScreen } from "./webhooks.tsx";

/** A screen in the menu. It is at `#rel`, and is offered when the entry point has a link of that name. */
export interface Tool {
  rel: string;
  /** The link that the screen depends on, if that is not `rel`. */
  needs?: string;
  label: string;
  screen: Screen;
}

const CONFERENCE_TOOLS: Tool[] = [
  { rel: "schedule", needs: "conflicts", label: "Schedule", screen: scheduleScreen },
  { rel: "release", needs: "conflicts", label: "Releases", screen: releaseScreen },
  { rel: "import", label: "Import", screen: importScreen },
  { rel: "conflicts", label: "Conflicts", screen: conflictsScreen },
  { rel: "stats-ratings", label: "Ratings", screen: ratingsScreen },
  // No service can have these names, so the screens hide none.
  { rel: "conference/publish", needs: "conflicts", label: "Publish", screen: publishScreen },
  { rel: "conference/look", needs: "conflicts", label: "Look", screen: lookScreen },
];

/** Another API may have an action named `import` too, so these are offered only where there are talks. */
export const findTools = ({ _links = {} }: Resource): Tool[] =>
  _links.talk ? CONFERENCE_TOOLS.filter(({ rel, needs = rel }) => _links[needs]) : [];

/** The screen of a plugin's service. It takes the service's own address and every address below that. */
export interface PluginTool {
  /** The service's name, such as `history`. */
  name: string;
  label: string;
  /** `href` is the URL that was opened, with its query. */
  screen(entryPoint: Resource, href: string): Child | Promise<Child>;
}

const PLUGIN_TOOLS: PluginTool[] = [
  { name: "history", label: "History", screen: historyScreen },
  { name: "source", label: "Sources", screen: sourcesScreen },
  { name: "webhook", label: "Webhooks", screen: webhooksScreen },
  { name: "invitation", label: "Invitations", screen: invitationsScreen },
];

/** The plugins that this API has and the caller may use, each with its address in the console. */
export const findPluginTools = (entryPoint: Resource): (PluginTool & { hash: string })[] =>
  PLUGIN_TOOLS.flatMap((tool) => {
    const href = pluginHref(entryPoint, tool.name);
    return href ? { ...tool, hash: toHash(href) } : [];
  });

/** The screen for an address, if a plugin has one. */
export function loadPluginScreen(entryPoint: Resource, hash: string): Child | Promise<Child> {
  const tool = findPluginTools(entryPoint).find((tool) =>
    `${toPath(hash)}/`.startsWith(`${toPath(tool.hash)}/`),
  );
  return tool?.screen(entryPoint, toHref(hash));
}
