import { expect, test } from "bun:test";
import { parsePhpFormat } from "../../../src/engine/query/times.ts";

test.each([
  ["12:15 am", "00:15:00"],
  ["1:15 am", "01:15:00"],
  ["12:15 pm", "12:15:00"],
  ["11:15 PM", "23:15:00"],
])("%s on a twelve-hour clock is %s", (text, time) => expect(parsePhpFormat("g:i a", text)).toBe(time));
