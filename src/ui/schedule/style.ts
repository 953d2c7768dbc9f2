/// <reference path="../text.d.ts" />
import base from "../base.css" with { type: "text" };
import { buildGridStyle } from "./grid.ts";
import schedule from "./schedule.css" with { type: "text" };

export const style = base + schedule + buildGridStyle();
