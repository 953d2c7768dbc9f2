const words = (list: string): RegExp => new RegExp(String.raw`(?<![\p{L}\d])(?:${list})(?![\p{L}\d])`, "iu");

const PARTICLE = /^(?:van|von|de[nrl]?|d[aiou]s?|della|l[aeo]s?|te[nr]|bin|binti|ibn|al|el|y|e|i|zu|af)$/;
const NAME_WORD = /^(?:[dl]['’]|[ae]l-|d[ei])?["“]?[\p{Lu}\p{Lo}][\p{L}\p{M}'’.·・"”-]*$/u;
const SPACELESS_NAME = /^(?:[\p{sc=Han}\p{sc=Hangul}]{2,5}|\p{L}+[·・]\p{L}+|(?:\p{Lu}\.)+\p{Lu}\p{Ll}+)$/u;
const NOT_A_NAME = words(
  String.raw`the|and|of|for|with|room|stage|track|break|lunch|coffee|keynote|session|talks?|workshop|panel|opening|closing|welcome|\w{6,}ing|\w{3,}tions?`,
);

/** A degree or a generation, which a comma parts from the name that it belongs to. */
export const SUFFIX =
  /^(?:(?:[JS]r|I{2,3}|IV|Ph\.? ?[Dd]|PHD|M\.?D|M\.?B\.?A|[MB]\.?Sc?|M\.?A|MPH|MSW|MLI?S|MFA|Ed\.?D|Psy\.?D|Pharm\.?D|J\.?D|RN|DDS|DVM|CPA|PMP|CISSP|P\.?E|Esq|[OMC]BE|FRS)\.?(?: |$))+$/;

export const ORGANISATION = new RegExp(
  `${words(String.raw`inc|ltd|llc|gmbh|corp|corporation|company|plc|e\.v|b\.v|univ|uni|universi[dt]\S+|institut\S*|college|school|hochschule|foundation|labs?|laborator\S+|technolog\S+|software|systems|solutions|consulting|services|research|cent(?:er|re)|department|library|museum|hospital|group|google|microsoft|amazon|red hat`).source}|株式会社|大[学學]|公司|研究所|대학교`,
  "iu",
);

export const JOB = words(
  [
    "c[etfoimpd]o|ciso|[se]?vp|sre|devrel|(?:co-?)?founder|president|director|head of|manager|engineer|developer",
    "architect|advocate|evangelist|consultant|scientist|researcher|designer|analyst|officer|lecturer|student",
    "lead|leader|owner|maintainer|contributor|committer|programmer|coordinator|administrator|executive|editor",
    "librarian|curator|advis[eo]r|assistant|associate|intern|trainer|coach|teacher|author|writer|expert|tester",
    "postdoc|candidate|entrepreneur|freelancer?|ambassador|secretary|attorney|counsel|chairman|chairwoman|supervisor|superintendent|commissioner|technician|planner|operator|representative|professor(?= of| at|$)",
    String.raw`\p{L}+(?:ologist|ialist|nalist|tegist|tivist)|(?<=\p{L} )(?:fellow|partner|member|steward)`,
    String.raw`^(?:senior|principal|chief|staff|vice|deputy)(?= \p{L})`,
    String.raw`\p{L}*(?:entwickler|leiter|berater|geschäftsführer|gründer|mitarbeiter)(?:in)?(?<!(?<!\p{L})leiter)`,
    "ingénieure?|développeu(?:r|se)|direct(?:eur|rice|ora)|responsable|ingenier[oa]|desarrolladora?|fundadora?",
    "engenheir[oa]|desenvolvedora?|diretora?|gerente",
  ].join("|"),
);

/** Whether it is written as one person's full name is. A short title in capitals may be too. */
export function isName(text: string): boolean {
  const parts = text.split(/\s+/).filter((word) => !PARTICLE.test(word));
  if (ORGANISATION.test(text) || JOB.test(text) || NOT_A_NAME.test(text)) return false;
  if (parts.length < 2) return SPACELESS_NAME.test(text);
  return parts.length <= 5 && parts.every((word) => NAME_WORD.test(word));
}

/** Whether it is one word, as a surname, a nickname or many a company is. "van Dam" counts as one. */
export const isOneWord = (text: string): boolean =>
  !SPACELESS_NAME.test(text) &&
  text.split(" ").filter((word) => !PARTICLE.test(word.toLowerCase())).length <= 1;
