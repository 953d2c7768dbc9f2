import { expect, test } from "bun:test";
import { formatName, formatRecord, formatValue } from "../../src/ui/console/client/labels.ts";

test.each([
  ["start_time", "Start time"],
  ["BillingPostalCode", "Billing postal code"],
  ["guid", "GUID"],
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
