// Works out what could complete the word before the cursor. A suggestion has the `text` that takes the word's place,
// a `label`, and a `declaration` if the query lacks one for it.

const KEYWORDS = /^(a|as|ask|base|bind|by|construct|describe|distinct|filter|from|graph|group|in|limit|not|offset|optional|order|prefix|select|union|values|where)$/i;
const CLOSED_IRIS_AND_STRINGS = /<[^<>\s]*>|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g;

// The word that ends at the cursor, or null in a comment, a string or an IRI.
export function wordAt(text, cursor) {
  const line = text.slice(text.lastIndexOf("\n", cursor - 1) + 1, cursor).slice(-1000);
  if (/[#"']|<[^\s?$=]\S*$/.test(line.replace(CLOSED_IRIS_AND_STRINGS, " "))) return null;
  const typed = line.match(/[?$@]?[\p{L}\p{N}_:-]*$/u)[0];
  return { typed, start: cursor - typed.length, end: cursor, declares: /\bprefix\s+\S*$/i.test(line) };
}

export async function suggestionsFor(word, text, address, signal) {
  const { typed } = word;
  if (/^[?$]/.test(typed)) return variables(typed, text);
  const hasPrefix = typed.includes(":");
  if (!hasPrefix && !word.declares && (!/^\p{L}./u.test(typed) || /^[A-Z_]+$/.test(typed) || KEYWORDS.test(typed))) return [];

  const declared = new Map([...text.matchAll(/\bprefix\s+([^\s:]*):\s*<([^<>\s]*)>/gi)].map((found) => found.slice(1)));
  const [prefix, rest] = typed.split(":");
  const query = new URL(address, location.href);
  query.searchParams.set("q", typed);
  if (hasPrefix && declared.has(prefix)) query.searchParams.set("namespace", declared.get(prefix));
  const response = await fetch(query, { signal });
  if (!response.ok) return [];
  const found = await response.json();

  const prefixes = Object.entries(found.prefixes);
  if (word.declares) return rest ? [] : prefixes.map(([name, iri]) => ({ text: `${name}: <${iri}>`, label: "" }));
  const undeclared = hasPrefix ? [] : prefixes.filter(([name]) => !declared.has(name));
  return [
    ...found.terms.map((term) => spelt(term, declared)),
    ...undeclared.map(([name, iri]) => ({ text: `${name}:`, label: iri, declaration: `PREFIX ${name}: <${iri}>\n` })),
  ];
}

function variables(typed, text) {
  const names = new Set(text.match(/[?$][\p{L}\p{N}_]+/gu));
  const longer = [...names].filter((name) => name.startsWith(typed) && name !== typed);
  return longer.slice(0, 12).map((name) => ({ text: `${name} `, label: "" }));
}

// The query's own prefixes count before the site's.
function spelt({ iri, label, prefix, local }, declared) {
  const namespace = local && iri.slice(0, -local.length);
  const own = [...declared.keys()].find((name) => declared.get(name) === namespace);
  if (own !== undefined) return { text: `${own}:${local} `, label };
  if (!local || declared.has(prefix)) return { text: `<${iri}> `, label };
  return { text: `${prefix}:${local} `, label, declaration: `PREFIX ${prefix}: <${namespace}>\n` };
}
