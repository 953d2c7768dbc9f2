// What should happen to records when a definition changes, worked out without the code under test.
// Services and fields are known here by a `uid` that never changes, so a rename is nothing at all.

const NUMBERS = { 0: 0, 1: 1, 12: 12, "-3": -3, 1.5: 1.5, 0.1: 0.1 };
const BOOLEANS = { true: true, false: false, 1: true, 0: false };
const spell = (value) => (typeof value === "string" ? value : JSON.stringify(value));
const isSpelled = (field, value) => field.type === "text" && /^[[{]/.test(value);
const familyOf = ({ type, target }) => (type === "relation" ? `to ${target}` : type === "file");

function retype(value, from, field) {
  const text = spell(value);
  const number = typeof value === "boolean" ? Number(value) : NUMBERS[text];
  const limit = field.list ? Number.POSITIVE_INFINITY : (field.max ?? Number.POSITIVE_INFINITY);
  const results = {
    text: [...text].length <= limit ? text : undefined,
    choice: field.values?.includes(text) ? text : undefined,
    date: /^\d{4}-\d\d-\d\d$/.test(text) ? text : undefined,
    integer: Number.isInteger(number) && number <= limit ? number : undefined,
    number: number <= limit ? number : undefined,
    boolean: BOOLEANS[text],
    json: isSpelled(from, value) ? JSON.parse(value) : value,
    file: value.length <= (field.max_bytes ?? 99) ? value : undefined,
    relation: value,
  };
  return results[field.type];
}

/** An object is kept by its members' uids, which become names when it turns into another type. */
export function show(field, value) {
  if (value === undefined || field.type !== "object") return value;
  const showOne = (object) =>
    Object.fromEntries(
      field.fields.flatMap(({ uid, name }) => (object[uid] === undefined ? [] : [[name, object[uid]]])),
    );
  return field.list ? value.map(showOne) : showOne(value);
}

function moveValue(old, field, value, path, lose) {
  const isKept = old && familyOf(old) === familyOf(field);
  if (!isKept && value !== undefined) lose(path);
  if (!isKept || value === undefined) {
    const isNewlyRequired = field.required && !(isKept && old.required);
    if (field.default !== undefined && (!isKept || isNewlyRequired)) return field.default;
    if (isNewlyRequired) lose(path);
    return undefined;
  }
  if (old.type === "json" && !old.list && field.type === "json" && !field.list) return value;
  const shown = field.type === "object" ? value : show(old, value);
  if (old.list && field.type === "json" && !field.list) return shown;
  const opens = field.list && !old.list && isSpelled(old, value) && value.startsWith("[");
  const source = opens ? JSON.parse(value) : shown;
  const items = Array.isArray(source) && (old.list || field.list) ? source : [source];
  const moved = items.map((item) =>
    field.type === "object"
      ? moveRecord(old, field, item, path, lose)
      : retype(item, opens ? { type: "json" } : old, field),
  );
  const kept = moved.filter((item) => item !== undefined).slice(0, field.list ? field.max : 1);
  if (kept.length < items.length) lose(path);
  return field.list && kept.length > 0 ? kept : kept[0];
}

function moveRecord(old, next, record, path, lose) {
  for (const { uid, name } of old.fields)
    if (record[uid] !== undefined && !next.fields.some((field) => field.uid === uid)) lose(`${path}.${name}`);
  const values = next.fields.map((field) => {
    const before = old.fields.find(({ uid }) => uid === field.uid);
    return [field.uid, moveValue(before, field, record[field.uid], `${path}.${field.name}`, lose)];
  });
  return Object.fromEntries(values);
}

/** The records after a change, by service and id, and the names that must be in `drop`. */
export function predict(before, after, records) {
  const lost = new Set();
  const lose = (name) => lost.add(name);
  for (const { uid, name } of before)
    if (records.get(uid).size > 0 && !after.some((service) => service.uid === uid)) lose(name);
  const moved = after.map((service) => {
    const old = before.find(({ uid }) => uid === service.uid);
    const rows = [...(records.get(service.uid) ?? [])].map(([id, record]) => [
      id,
      moveRecord(old, service, record, service.name, lose),
    ]);
    for (const { uid, name } of service.fields.filter(({ unique }) => unique)) {
      const values = rows.map(([, record]) => record[uid]);
      for (const [index, [, record]] of rows.entries()) {
        if (record[uid] === undefined || values.indexOf(record[uid]) === index) continue;
        record[uid] = undefined;
        lose(`${service.name}.${name}`);
      }
    }
    return [service.uid, new Map(rows)];
  });
  return { records: new Map(moved), lost: [...lost].sort() };
}
