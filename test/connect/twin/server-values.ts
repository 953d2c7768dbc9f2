// Values of the servers' types. Each is written twice, as the JSON that the API documents and as SQL,
// so that no code under test says what a value should be.
import { IS_ORACLE } from "../../support/servers.ts";
import { TEXTS } from "./random-schema.ts";

const value = (json, sql) => ({ json, sql });
/** A value that only another program would store, since its JSON would name another value. */
const odd = (json, sql) => ({ json, sql, isOdd: true });

const quotedText = (text) => `'${text.replaceAll("'", "''")}'`;
const mysqlText = (text) => quotedText(text.replaceAll("\\", "\\\\"));
const numbers = (...list) => list.map((each) => value(each, String(each)));
const texts = (...list) => list.map((each) => value(each, quotedText(each)));
const blobs = (toSql) =>
  ["ff00", "00", "686921", "5c78", ""].map((hex) => value(Uint8Array.fromHex(hex).toBase64(), toSql(hex)));

export const integerValue = (digits) => value(Number(digits), digits);

const INTEGERS = numbers(0, 1, 2, 3, 7, -5, 2026);
const BIGINTS = [...INTEGERS, ...numbers("9007199254740993", "-9223372036854775807", "9223372036854775807")];
const DOUBLES = numbers(0.5, -1.25, 3, 0.1 + 0.2, 1e-7, 1.5e300);
const BOOLEANS = numbers(true, false);
const DATES = texts("2026-03-29", "1969-12-31", "2024-02-29", "1000-01-01", "9999-12-31");
const TIMES = texts("09:30:00", "00:00:00", "23:59:59.999999");
const LOCAL_TIMES = texts("2026-03-29T02:30:00", "2026-09-27T02:50:00.000001", "1969-12-31T23:59:59.5");
const UUIDS = texts(
  "0b9f3c1e-5d0a-4c3b-9a55-2f6f1f0c7e11",
  "00000000-0000-0000-0000-000000000000",
  "f47ac10b-58cc-4372-a567-0e02b2c3d479",
);
const LONG_DECIMALS = numbers("12345678901234567890.0123456789", "0.0000000001", "-1.0000000000");
const PRICES = numbers("0.99", "5.00", "-1.50", "99999999.99");
const WORDS = [...TEXTS, "none"];
const DOCUMENTS = [
  { a: 1 },
  { b: [null, 'é😀 "\\'] },
  { big: JSON.rawJSON("12345678901234567890.123456789") },
  [],
  [1, [2]],
  "text",
  "1",
  7,
  false,
];
const documents = (toSql) => DOCUMENTS.map((json) => value(json, toSql(JSON.stringify(json))));
const SPACED_DOCUMENT = odd({ a: 2, b: 1 }, `'{ "b" : 1,  "a" : 2 }'`);

export const POSTGRES_VALUES = {
  integer: INTEGERS,
  smallint: [...INTEGERS, ...numbers(32767)],
  bigint: BIGINTS,
  "numeric(10,2)": [...PRICES, ...texts("NaN")],
  numeric: [...LONG_DECIMALS, ...numbers("2", "2.50"), ...texts("Infinity")],
  real: numbers(0.1, -1.25, 16777216, 1.2345678),
  "double precision": [...DOUBLES, ...texts("NaN", "-Infinity"), odd(0, "'-0'")],
  text: texts(...WORDS),
  "varchar(40)": texts(...WORDS),
  "character(3)": texts("abc", "a  ", "é😀 "),
  boolean: BOOLEANS,
  bytea: blobs((hex) => `'\\x${hex}'`),
  uuid: UUIDS,
  date: [...DATES, ...texts("infinity", "0044-03-15 BC")],
  time: [...TIMES, ...texts("24:00:00")],
  timestamp: [...LOCAL_TIMES, ...texts("-infinity")],
  timestamptz: texts(
    "2026-03-29T00:30:00.123456Z",
    "1969-12-31T23:59:59Z",
    "1850-01-01T00:00:00Z",
    "infinity",
  ),
  interval: texts("1 day 02:00:00", "-1 mons +3 days", "00:00:00.000001"),
  json: [...documents(quotedText), SPACED_DOCUMENT, odd(null, "'null'")],
  jsonb: [...documents(quotedText), odd(null, "'null'")],
  "integer[]": [
    value([], "'{}'"),
    value([1, null], "'{1,NULL}'"),
    value([[1], [2]], "'{{1},{2}}'"),
    odd([5], "'[0:0]={5}'"),
  ],
  "text[]": [
    value(["NULL", null, ""], "array['NULL', null, '']"),
    value(['a,"b"', "{\\}"], `array['a,"b"', '{\\}']`),
  ],
  "bigint[]": [value([1, JSON.rawJSON("9007199254740993")], "'{1,9007199254740993}'")],
  mood: texts("sad", "it's ok", "Happy"),
  positive: numbers(1, 7, 2026, -5),
  inet: texts("192.0.2.1", "192.0.2.0/24", "2001:db8::1"),
  int4range: texts("[1,5)", "empty", "(,3)"),
  point: texts("(1,2)", "(0.5,-3)"),
};

const mysqlTexts = WORDS.map((each) => value(each, mysqlText(each)));
const ZERO_DATE = odd(null, "'0000-00-00'");
const instants = (...list) => list.map((each) => value(each, quotedText(each.slice(0, -1))));

export const MYSQL_VALUES = {
  integer: INTEGERS,
  "tinyint unsigned": numbers(0, 1, 255),
  bigint: BIGINTS,
  "bigint unsigned": numbers(0, 1, 7, "18446744073709551615", "18446744073709551614"),
  "decimal(10,2)": PRICES,
  "decimal(30,10)": LONG_DECIMALS,
  float: numbers(0.1, -1.25, 16777216, 1.2345678),
  double: DOUBLES,
  text: mysqlTexts,
  "varchar(40)": mysqlTexts,
  "varchar(40) collate utf8mb4_bin": mysqlTexts,
  "varchar(9) character set latin1": texts("café", "a", "ÿ", ""),
  boolean: [...BOOLEANS, odd(2, "2")],
  "bit(1)": BOOLEANS,
  "bit(12)": numbers(0, 5, 4095),
  blob: blobs((hex) => `x'${hex}'`),
  "varbinary(8)": blobs((hex) => `x'${hex}'`),
  uuid: UUIDS,
  year: [...numbers(1901, 2026), odd(0, "0")],
  date: [...DATES, ZERO_DATE, odd("2026-00-00", "'2026-00-00'")],
  "time(6)": [...TIMES, ...texts("-838:59:59", "100:00:00")],
  "datetime(6)": [...LOCAL_TIMES, ZERO_DATE],
  "timestamp(6)": [
    ...instants("2026-03-29T00:30:00.123456Z", "1970-01-01T00:00:01Z", "2038-01-19T03:14:07Z"),
    ZERO_DATE,
  ],
  // MySQL refuses a fraction that is too long for a double.
  json: [
    ...documents(mysqlText).filter(({ json }) => !(IS_ORACLE && json.big)),
    SPACED_DOCUMENT,
    odd(null, "'null'"),
  ],
  "enum('sad','it''s ok','2','1')": texts("sad", "it's ok", "1", "2"),
  "set('a','b c','1')": [value([], "''"), value(["a", "b c"], "'a,b c'"), value(["1"], "'1'")],
};
