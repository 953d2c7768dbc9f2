import { expect, test } from "bun:test";
import {
  formatCount,
  formatDate,
  formatDay,
  formatName,
  formatRecord,
  formatValue,
} from "../../src/ui/console/client/labels.ts";

test.each([
  ["start_time", "Start time"],
  ["BillingPostalCode", "Billing postal code"],
  ["guid", "GUID"],
  ["url", "URL"],
  ["CustomerId", "Customer ID"],
  ["image_urls", "Image URLs"],
  ["idée", "Idée"],
  ["timezone", "Time zone"],
  ["url_company", "Company website"],
  ["Order Lines", "Order Lines"],
  ["constructor", "Constructor"],
])("the member %s is labelled %s", (name, label) => expect(formatName(name)).toBe(label));

test("a record is called by its name, or else by its kind and key", () => {
  const _links = { self: { href: "http://127.0.0.1/InvoiceLine/7" } };
  expect(formatRecord({ note: "First", name: "Kettle", _links })).toBe("Kettle");
  expect(formatRecord({ quantity: 2, created_at: "2027-05-14", _links })).toBe("Invoice line 7");
});

test("a file is shown by its name and size", () =>
  expect(formatValue({ name: "deck.pdf", type: "application/pdf", size: 2000 })).toBe("deck.pdf (2 KB)"));

test.each([
  ["talks", "talk"],
  ["categories", "category"],
  ["addresses", "address"],
  ["boxes", "box"],
  ["releases", "release"],
  ["invoices", "invoice"],
  ["news", "news"],
  ["status", "status"],
])("one of the %s is a %s", (plural, singular) => {
  expect(formatCount(1, plural)).toBe(`1 ${singular}`);
  expect(formatCount(1200, plural)).toBe(`1,200 ${plural}`);
});

test("only a real date is shown as a day", () =>
  expect(["2027-05-14", "2027-02-30", "2027-13-01", "Rust"].map(formatDay)).toEqual([
    "Fri 14 May 2027",
    "2027-02-30",
    "2027-13-01",
    "Rust",
  ]));

test("an instant is shown on its own clock", () =>
  expect(["2027-05-14T00:30:00+02:00", "2027-05-14T09:05:54.845Z"].map(formatDate)).toEqual([
    "Fri 14 May 2027, 00:30 UTC+02:00",
    "Fri 14 May 2027, 09:05 UTC",
  ]));
