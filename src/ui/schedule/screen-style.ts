/// <reference path="../text.d.ts" />
import base from "../base.css" with { type: "text" };
import screen from "./screen.css" with { type: "text" };

export const style = base + screen;
