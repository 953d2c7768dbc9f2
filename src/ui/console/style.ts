/// <reference path="../text.d.ts" />
import base from "../base.css" with { type: "text" };
import builderStyle from "./builder.css" with { type: "text" };
import consoleStyle from "./console.css" with { type: "text" };
import historyStyle from "./history.css" with { type: "text" };
import listStyle from "./list.css" with { type: "text" };
import releaseStyle from "./release.css" with { type: "text" };
import scheduleStyle from "./schedule.css" with { type: "text" };
import setupStyle from "./setup.css" with { type: "text" };
import translationsStyle from "./translations.css" with { type: "text" };

export const style =
  base +
  consoleStyle +
  listStyle +
  builderStyle +
  historyStyle +
  releaseStyle +
  scheduleStyle +
  setupStyle +
  translationsStyle;
