// Offline, a search or a filter gets the whole schedule, with the ids of the talks that the service worker found.
import { fill, plural } from "../words/fill.ts";
import { create, find, findAll, locale, page, readFilters, SCHEDULE, withLanguage, words } from "./page.ts";
import type { Talk } from "./talks.ts";

function removeEmptyHeadings(): void {
  for (const slot of findAll(".slot")) if (!slot.nextElementSibling?.matches(".talk")) slot.remove();
  for (const day of findAll(".day")) {
    if (find(".talk", day)) continue;
    find(`nav.days a[href="#${day.id}"]`)?.remove();
    day.remove();
  }
}

/** Leaves the talks that were asked for, as a list, and gives them. */
export function narrow(talks: Talk[]): Talk[] {
  const { only, ignored } = page.dataset;
  const programme = find(".programme");
  if (ignored)
    programme?.before(create("p", { className: "found" }, fill(words.ignored, { names: ignored })));
  if (only === undefined) return talks;
  const ids = new Set(only.split(","));
  const kept = talks.filter(({ id }) => ids.has(id));
  for (const { id, element } of talks) if (!ids.has(id)) element.remove();
  for (const element of findAll(".day .room, .sideways, nav.hours")) element.remove();
  for (const board of findAll(".board")) board.removeAttribute("class");
  programme?.classList.remove("paged");
  removeEmptyHeadings();
  const filters = readFilters();
  for (const field of findAll<HTMLInputElement>(".search input, .filters select"))
    field.value = filters?.get(field.name) ?? field.value;
  const everything = create("a", { href: withLanguage(SCHEDULE) }, words.everything);
  programme?.before(
    create("p", { className: "found" }, plural(locale, words.found, kept.length), " ", everything),
  );
  return kept;
}
