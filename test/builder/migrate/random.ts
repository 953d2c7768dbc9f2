// Random definitions, changes to them, and values for their fields.
import { OPEN } from "./site.ts";

const SERVICES = ["order", "stand", "side-event", "group"];
const FIELDS = ["key", "value", "select", "Name", "constructor", "size", "owner"];
const CHOICES = ["gold", "silver", "12", "true"];
const VALUES = {
  text: [...CHOICES, "007", "1.5", "2027-05-14", `it's "é" 😀`, '{"k":1}', '[1,"gold"]'],
  integer: [0, 1, 12, -3],
  number: [0.1, 1, 1.5, 12],
  boolean: [true, false],
  date: ["2027-05-14", "1999-12-31"],
  json: [12, "gold", true, { k: [1, null] }, [1, "gold"]],
  file: ["short", "a longer file"],
};
const SCALARS = ["text", "text", "integer", "number", "boolean", "choice", "date", "json"];

export function randomiser(seed) {
  let state = (seed * 7919) % 2147483647;
  let uids = 0;
  function chance(probability) {
    return below(1000) < probability * 1000;
  }
  function below(limit) {
    state = (state * 48271) % 2147483647;
    return state % limit;
  }
  const pick = (items) => items[below(items.length)];
  const some = (items) => items.filter(() => chance(0.6));

  /** A value that a field takes, with an object's members under their uids. `ids` are a relation's targets. */
  function value(field, ids = []) {
    if (field.type === "relation") {
      const links = (chance(0.5) ? some(ids) : some(ids).reverse()).slice(0, field.max);
      return field.list && links.length > 0 ? links : links[0];
    }
    const fits = (item) =>
      field.list ||
      (typeof item === "string" ? item.length : item) <= (field.max ?? field.max_bytes ?? 99) ||
      field.type === "json";
    const one = () =>
      field.type === "object"
        ? Object.fromEntries(field.fields.map((member) => [member.uid, value(member)]))
        : pick((field.values ?? VALUES[field.type]).filter(fits));
    return field.list ? Array.from({ length: 1 + below(field.max ?? 3) }, one) : one();
  }

  /** Gives a field other validators, and perhaps another type. */
  function vary({ uid, name, ...old }, services, isNested) {
    const types = isNested ? SCALARS : [...SCALARS, "file", "relation", "relation", "relation"];
    const type =
      old.type && chance(0.55)
        ? old.type
        : pick(old.type || isNested ? types : [...types, "object", "object"]);
    const field = { uid, name, type };
    if (type === "file") return { ...field, max_bytes: pick([8, 99]) };
    field.list = chance(0.3);
    field.required = chance(0.15);
    if (type === "choice") field.values = [...new Set([pick(CHOICES), ...some(CHOICES)])];
    if ((field.list || ["text", "integer", "number"].includes(type)) && chance(0.3))
      field.max = field.list ? 2 : 5;
    if (!field.list && !isNested && !["json", "object"].includes(type)) field.unique = chance(0.15);
    if (!field.list && !isNested && type === "text") field.search = chance(0.5);
    if (type === "object") field.fields = edit(old.fields ?? [], services, true);
    else if (type === "relation") field.target = old.target && chance(0.8) ? old.target : pick(services).uid;
    else if (chance(0.25)) field.default = value(field);
    return field;
  }

  /** Removes, adds, renames and reorders. A removed item's name is left unused, since it would be taken for the same. */
  function shuffle(items, names, size, make) {
    const kept = items.filter(() => chance(0.9));
    const free = names.filter((name) => !items.some((item) => item.name === name && !kept.includes(item)));
    const take = (name) => free.splice(free.indexOf(name), 1)[0];
    const renamed = kept.filter(() => chance(0.3));
    for (const item of kept) if (!renamed.includes(item)) take(item.name);
    const result = kept.map((item) => (renamed.includes(item) ? { ...item, name: take(pick(free)) } : item));
    while (free.length > 0 && (result.length < size || chance(0.1)))
      result.splice(below(result.length + 1), 0, make({ uid: `u${++uids}`, name: take(pick(free)) }));
    return result;
  }

  function edit(fields, services, isNested) {
    const isOrphan = ({ target }) => target && !services.some(({ uid }) => uid === target);
    const next = shuffle(fields, FIELDS, isNested ? 2 : 4, (field) => field).map((field) =>
      !field.type || chance(0.3) ? vary(field, services, isNested) : field,
    );
    return next.map((field) => (isOrphan(field) ? { ...field, target: pick(services).uid } : field));
  }

  function change(services) {
    const next = shuffle(services, SERVICES, 2, (service) => ({ ...service, fields: [] }));
    return next.map((service) => ({ ...service, fields: edit(service.fields, next, false) }));
  }
  return { chance, pick, value, change };
}

/** The document for some services. With `before`, it says what each renamed one was. */
export function toDocument(services, before = []) {
  const convert = (items, olds = []) =>
    items.map(({ uid, target, fields, ...item }) => {
      const old = olds.find((each) => each.uid === uid);
      return {
        ...item,
        ...(old && old.name !== item.name && { was: old.name }),
        ...(target && { to: services.find((service) => service.uid === target).name }),
        ...(fields && { fields: convert(fields, old?.fields) }),
      };
    });
  return { services: convert(services, before).map((service) => ({ ...service, access: OPEN })) };
}
