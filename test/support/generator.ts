import { PDF, PNG } from "./client.ts";
import { frab } from "./frab.ts";

const TEXTS = [
  "",
  " ",
  "a",
  "Zoë 🎉",
  "<b>&\"'\\",
  "\0",
  "\ud800",
  "%",
  "__proto__",
  "constructor",
  "1",
  "-1",
  "1e99",
  "true",
  "null",
  "2027-05-14",
  "0000-00-00",
  "9999-12-31",
  "02:30",
  "24:00",
  "x".repeat(400),
  "~W10",
  "~WzEsMl0",
  "Europe/Berlin",
  "+23:59",
  "a@example.org",
  "id,title",
  "speakers",
];
const ODD = [
  null,
  true,
  0,
  -1,
  1.5,
  1e308,
  2 ** 53,
  [],
  {},
  [[]],
  [null],
  { id: {} },
  { toString: 1 },
  ...TEXTS,
];
const FILES = [
  PNG,
  PDF,
  frab([{ id: 1, title: "A", people: [[1, "B"]] }]),
  "Title,Date,Start,Length\nA,2027-05-14,9:00,45",
  "BEGIN:VCALENDAR\nBEGIN:VEVENT\nSUMMARY:A\nDTSTART:20270514T090000Z\nRRULE:FREQ=DAILY;COUNT=2\nEND:VEVENT\nEND:VCALENDAR",
  '{"sessions":[{"title":"A","startsAt":"2027-05-14T09:00:00","speakers":[1]}]}',
  '{"schedule":{"conference":{"days":[{"date":"2027-05-14","rooms":{"A":[{"title":"A","start":"09:00","duration":"00:30"}]}}]}}}',
];
const HEADERS = {
  accept: [
    "application/prs.hal-forms+json",
    "application/vnd.collection+json",
    "text/html",
    ";;,q=",
    "*/*;q=x",
  ],
  "if-match": ["*", '"x"', "W/"],
  "if-none-match": ["*", ","],
  "if-modified-since": ["soon"],
  range: ["bytes=0-0", "bytes=-0", "bytes=9-1", "x"],
  "content-encoding": ["gzip"],
  "content-disposition": ["attachment; filename*=UTF-8''%ff%"],
  origin: ["null"],
};
const TYPES = ["eq", "neq", "lt", "in", "notin", "between", "like", "isnull", "decimation", "orx"];

/**
 * Makes requests from an OpenAPI document, most of them valid or nearly so. The seed fixes them all.
 * The server may call a URL that it is sent, so every URL is `ownUrl`, which is a server of the test's.
 */
export function generator(document, seed, ownUrl) {
  const [texts, odd] = [TEXTS, ODD].map((list) => [...list, ownUrl]);
  const withOwnUrl = (example) => (/^\w+:\/\//.test(example) ? ownUrl : example);
  let state = seed;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const pick = (list) => list[Math.floor(random() * list.length)];
  const chance = (share) => random() < share;
  const some = (make) => Array.from({ length: pick([0, 1, 1, 2, 3]) }, make);

  function value(given, wild, depth = 0) {
    const schema = given?.$ref ? document.components.schemas[given.$ref.split("/").at(-1)] : (given ?? {});
    if (chance(wild) || depth > 4) return pick(odd);
    if (schema.anyOf) return value(pick(schema.anyOf), wild, depth + 1);
    if (schema.enum) return pick(schema.enum);
    const [type] = [schema.type].flat();
    if (type === "array") return some(() => value(schema.items, wild, depth + 1));
    if (type === "object") {
      const members = Object.entries(schema.properties ?? { name: { type: "string" } }).filter(([name]) =>
        chance(schema.required?.includes(name) ? 1 - wild : 0.25),
      );
      return Object.fromEntries([
        ...members.map(([name, each]) => [name, value(each, wild, depth + 1)]),
        ...(chance(wild) ? [[pick(texts), pick(odd)]] : []),
      ]);
    }
    if (type === "integer" || type === "number") return pick([1, 2, 3, 4, 5]);
    return type === "boolean"
      ? chance(0.8)
      : (withOwnUrl(schema.examples?.[0]) ??
          (schema.format === "date" ? "2027-05-14" : `Some text ${Math.floor(random() * 1000)}`));
  }

  const flat = (name, given) =>
    typeof given === "object" && given
      ? Object.entries(given).flatMap(([key, inner]) => flat(`${name}[${key}]`, inner))
      : [[name, String(given)]];
  const pairs = (given) => Object.entries(Object(given)).flatMap(([name, inner]) => flat(name, inner));

  function body(content, wild) {
    const [type, { schema }] = pick(Object.entries(content));
    if (schema.format === "binary") {
      const file = pick(FILES);
      const at = Math.floor(random() * file.length);
      return [
        typeof file === "string" && wild
          ? file.slice(0, at) + pick(texts) + file.slice(at + pick([0, 1, 5]))
          : file,
        type,
      ];
    }
    const made = value(schema, wild);
    if (type === "application/json" && chance(0.9))
      return [
        JSON.stringify(made).slice(0, chance(wild / 4) ? -2 : undefined),
        chance(wild / 4) ? "application/vnd.collection+json" : type,
      ];
    if (type !== "multipart/form-data") return [new URLSearchParams(pairs(made))];
    const data = new FormData();
    for (const [name, text] of pairs(made))
      data.append(
        name,
        schema.properties[name]?.format === "binary" || chance(wild)
          ? new File([pick(FILES)], pick(texts))
          : text,
      );
    return [data];
  }

  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({ path, method, operation })),
  );

  return () => {
    const { path, method, operation } = pick(operations);
    const wild = pick([0, 0, 0.1, 0.4]);
    const parameters = operation.parameters.filter((each) => each.in === "query");
    const query = (parameters.length === 0 ? [] : some(() => pick(parameters))).flatMap(
      ({ name, schema }) => {
        const field = pick(parameters).name;
        if (["sort", "zoom", "fields"].includes(name)) return [[name, chance(wild) ? pick(texts) : field]];
        if (chance(0.2))
          return flat("query[0]", {
            type: pick(TYPES),
            field,
            value: value(schema, wild),
            from: pick(texts),
            to: 3,
            format: pick(texts),
          });
        return flat(chance(0.2) ? `${name}[${pick(TYPES)}]` : name, value(schema, wild));
      },
    );
    const segment = () =>
      encodeURIComponent(
        chance(wild) ? pick(texts).toWellFormed() || "x" : 1 + Math.floor(random() ** 2 * 40),
      );
    const [sent, type] = operation.requestBody ? body(operation.requestBody.content, wild) : [];
    const headers = Object.entries(HEADERS).flatMap(([name, values]) =>
      chance(name === "accept" ? 0.15 : wild / 8) ? [[name, pick(values)]] : [],
    );
    return {
      method: method.toUpperCase(),
      path: `${path.replace(/\{\w+\}/g, segment)}?${new URLSearchParams(query)}`,
      body: sent,
      headers: { ...Object.fromEntries(headers), ...(type && { "content-type": type }) },
      asGuest: chance(0.15),
    };
  };
}
