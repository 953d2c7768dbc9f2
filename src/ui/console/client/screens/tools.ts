import type { Resource } from "../hal.ts";
import type { Screen } from "../router.ts";
import { conflictsScreen } from "./conflicts.tsx";
import { importScreen } from "./import/index.tsx";
import { ratingsScreen } from "./ratings.tsx";

/** A screen in the menu. It is at `#rel`, and is offered when the entry point has a link of that name. */
export interface Tool {
  rel: string;
  label: string;
  screen: Screen;
}

const CONFERENCE_TOOLS: Tool[] = [
  { rel: "import", label: "Import", screen: importScreen },
  { rel: "conflicts", label: "Conflicts", screen: conflictsScreen },
  { rel: "stats-ratings", label: "Ratings", screen: ratingsScreen },
];

/** Another API may have an action named `import` too, so these are offered only where there are talks. */
export const findTools = ({ _links = {} }: Resource): Tool[] =>
  _links.talk ? CONFERENCE_TOOLS.filter(({ rel }) => _links[rel]) : [];
