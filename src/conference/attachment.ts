import * as v from "valibot";
import { attachments } from "../../db/conference/schema.ts";
import { anyone, belongsTo, resource } from "../index.ts";
import { line } from "./fields.ts";
import { ownsTalk } from "./roles.ts";
import { IMAGE_TYPES } from "./speaker.ts";

const OFFICE_TYPES = [
  ...["wordprocessingml.document", "spreadsheetml.sheet", "presentationml.presentation"].map(
    (kind) => `application/vnd.openxmlformats-officedocument.${kind}`,
  ),
  ...["text", "spreadsheet", "presentation"].map((kind) => `application/vnd.oasis.opendocument.${kind}`),
  ...["msword", "vnd.ms-excel", "vnd.ms-powerpoint", "rtf"].map((kind) => `application/${kind}`),
];

export const attachment = resource({
  name: "attachment",
  description: "A talk's slides and other files",
  table: attachments,
  under: "talk",
  relations: { talk: belongsTo("talk", attachments.talk_id) },
  input: v.object({ title: v.optional(line) }),
  files: {
    file: {
      types: ["application/pdf", ...IMAGE_TYPES, ...OFFICE_TYPES, "application/zip", "text/plain"],
      maxBytes: 50 * 2 ** 20,
      required: true,
      rel: "download",
    },
  },
  lists: false,
  access: { read: anyone, create: ownsTalk, delete: ownsTalk },
});
