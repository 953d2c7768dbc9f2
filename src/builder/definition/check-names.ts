// Names that would collide with one another, or with something that the server has.
import { isReserved } from "../../engine/query/parameters.ts";
import { tableName } from "../declare/layout.ts";
import type { Path, Review } from "./review.ts";
import type { FieldDefinition, ServiceDefinition, Surroundings } from "./types.ts";

/** The links that HAL, or the entry point, gives a meaning. */
const OWN_LINKS = ["self", "curies"];
const ENTRY_LINKS = [...OWN_LINKS, "versions"];
/** SQLite ignores the case of a column's name. */
const OWN_COLUMNS = ["id", "created_at", "updated_at", "rowid"];

/** Why a record cannot have a member of this name. Relations and files are links too. */
function whyTaken(name: string, isLink: boolean): string | undefined {
  if (OWN_COLUMNS.includes(name.toLowerCase()))
    return `Every record has its own ${name.toLowerCase()} already`;
  if (name === "warnings") return "A reply lists its warnings under this name";
  if (isLink && OWN_LINKS.includes(name)) return `A record's links use the name ${name} already`;
  if (isReserved(name))
    return `?${name}= has a meaning of its own in an address, so it could not filter by this`;
  return undefined;
}

export function checkMemberName(review: Review, name: string, isLink: boolean, path: Path): void {
  const reason = whyTaken(name, isLink);
  if (reason) review.add(path, "reserved", `${reason}. Choose another name`);
}

/** SQLite keeps a search index in tables that have its name and these endings. */
const INDEX_PARTS = ["config", "content", "data", "docsize", "idx"];

/** The names that SQLite would refuse once it builds the search indexes, which is after the definition is stored. */
export function checkSearchNames(review: Review, services: ServiceDefinition[]): void {
  const isSearched = ({ search, hidden }: FieldDefinition): boolean => search === true && !hidden;
  const indexed = services.filter(({ table, fields }) => table === undefined && fields.some(isSearched));
  for (const service of indexed) {
    const path = ["services", services.indexOf(service)];
    const table = tableName(service.name);
    const rival = indexed.find(({ name }) =>
      INDEX_PARTS.some((part) => tableName(`${name}_${part}`) === table),
    );
    if (rival) {
      const message = `The search index of ${rival.name} uses this name. Choose another, or search only one of the two`;
      review.add([...path, "name"], "reserved", message);
    }
    for (const [index, field] of service.fields.entries())
      if (isSearched(field) && ["rank", `hallway_search_${table}`].includes(field.name.toLowerCase())) {
        const message = `The search index has its own ${field.name.toLowerCase()}. Choose another name`;
        review.add([...path, "fields", index, "name"], "reserved", message);
      }
  }
}

export function checkServiceNames(review: Review, services: ServiceDefinition[], host: Surroundings): void {
  const taken = new Set([...ENTRY_LINKS, ...host.reserved, ...host.targets]);
  for (const { name, table } of host.tables ?? [])
    if (!services.some((service) => service.table === table)) taken.add(name);
  services.forEach(({ name, table }, index) => {
    if (table !== undefined) return;
    const path = ["services", index, "name"];
    if (taken.has(name))
      review.add(path, "reserved", `The server has its own "${name}". Choose another name`);
    if (/^v\d+$/.test(name))
      review.add(path, "reserved", `/${name} is the address of a version. Choose another name`);
  });
  const distinct = (
    member: string,
    nameOf: (service: ServiceDefinition) => string | undefined,
    message: string,
  ) => review.distinct(services.map(nameOf), (index) => ["services", index, member], message);
  distinct("name", ({ name }) => name, "Another service has this name");
  distinct(
    "name",
    ({ name, table }) => (table || !name ? undefined : tableName(name)),
    "Another service's name differs only in - and _",
  );
  distinct(
    "was",
    ({ was }) => was,
    "Another service was renamed from this name, and only one can keep its data",
  );
  distinct("table", ({ table }) => table, "Another service describes this table");
  services.forEach(({ plural, table }, index) => {
    if (table !== undefined) return;
    const isShared = services.some(
      (other, at) => at !== index && (other.plural ?? `${other.name}s`) === plural,
    );
    if (isShared) review.add(["services", index, "plural"], "duplicate", "Another service has this plural");
  });
}
