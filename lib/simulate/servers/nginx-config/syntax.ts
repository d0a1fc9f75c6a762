/** nginx's configuration syntax, by the rules of ngx_conf_read_token. */
import { InputError } from "../../../base/errors.js";
import { quote } from "../../../base/text.js";

export interface Directive {
  name: string;
  words: string[];
  /** What stands in its braces, if it has any. */
  block?: Directive[];
  /** "nginx.conf, line 12". */
  place: string;
}

export interface ConfigFile {
  name: string;
  text: string;
}

/** The files that an `include` names, in order; undefined if it names one that is not there. */
export type Includer = (pattern: string) => ConfigFile[] | undefined;

const MOST_NESTED_INCLUDES = 20;
const SPACE_OR_COMMENT = /(?:\s+|#.*)*/y;
/** A quoted word, or a bare one. In that, `#`, `}` and quotes are plain letters, and so is `{` after `$`. */
const WORD = /"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|(?!["'])((?:\\.|\$\{|[^\s;{\\])+)/sy;
const ESCAPES: Record<string, string> = { t: "\t", r: "\r", n: "\n" };
/** Such a block holds code in another language, with strings and comments of its own. */
const LUA_PIECE = /--\[\[.*?\]\]|--[^\n]*|\[\[.*?\]\]|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[{}]/gs;

class Parser {
  private at = 0;
  private line = 1;

  constructor(private readonly file: ConfigFile) {}

  /** The directives up to the closing brace, or at the top, up to the end. */
  block(opener?: Directive): Directive[] {
    const directives: Directive[] = [];
    for (;;) {
      const next = this.peek();
      if (next === undefined && opener)
        throw new InputError(`${opener.place}: the block ${quote(opener.name)} is never closed.`);
      if (next === "}" && !opener) throw this.error('unexpected "}"');
      if (next === undefined || next === "}") {
        this.at++;
        return directives;
      }
      directives.push(this.directive());
    }
  }

  private directive(): Directive {
    const place = `${this.file.name}, line ${this.line}`;
    const words: string[] = [];
    for (let next = this.peek(); next !== ";" && next !== "{"; next = this.peek()) {
      if (next === undefined || next === "}") throw new InputError(`${place}: ${quote(words[0])} does not end in ";".`);
      const word = this.take(WORD);
      if (!word) throw this.error("a quote is never closed");
      words.push(
        (word[1] ?? word[2] ?? word[3]).replace(/\\(["'\\trn])/g, (_, letter: string) => ESCAPES[letter] ?? letter),
      );
    }
    if (words.length === 0) throw this.error(`unexpected "${this.peek()}"`);
    const directive: Directive = { name: words[0], words: words.slice(1), place };
    if (this.file.text[this.at++] === ";") return directive;
    return { ...directive, block: directive.name.endsWith("_by_lua_block") ? this.skipLua() : this.block(directive) };
  }

  private skipLua(): Directive[] {
    for (let depth = 1; depth > 0;) {
      const piece = this.take(LUA_PIECE)?.[0];
      if (piece === undefined) throw this.error("a block of Lua is never closed");
      depth += piece === "{" ? 1 : piece === "}" ? -1 : 0;
    }
    return [];
  }

  private peek(): string | undefined {
    this.take(SPACE_OR_COMMENT);
    return this.file.text[this.at];
  }

  private take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.file.text);
    for (; match && this.at < pattern.lastIndex; this.at++) if (this.file.text[this.at] === "\n") this.line++;
    return match;
  }

  private error(cause: string): InputError {
    return new InputError(`${this.file.name}, line ${this.line}: ${cause}.`);
  }
}

/** The files in the output of `nginx -T`, the main one first; none if the text is no such output. */
function dumpedFiles(text: string): ConfigFile[] {
  const parts = text
    .replace(/^nginx: .*\n?/gm, "")
    .split(/^# configuration file (.+):\r?\n/m)
    .slice(1);
  return parts.flatMap((name, at) => (at % 2 === 0 ? [{ name, text: parts[at + 1] }] : []));
}

/** Finds includes among dumped files. A relative one starts from the main file's folder. */
function includerOf(files: ConfigFile[]): Includer {
  const folder = files[0].name.replace(/[^/]*$/, "");
  return (pattern) => {
    const path = pattern.startsWith("/") ? pattern : folder + pattern;
    const source = path
      .replace(/[.+^${}()|\\]/g, "\\$&")
      .replaceAll("*", "[^/]*")
      .replaceAll("?", "[^/]")
      .replaceAll("[!", "[^");
    const found = files.filter(({ name }) => new RegExp(`^${source}$`).test(name));
    return found.length > 0 || /[*?[]/.test(pattern) ? found : undefined;
  };
}

/** A whole configuration, with its includes in place. Those that cannot be found are named in `warnings`. */
export function parseConfig(file: ConfigFile, fromDisk: Includer, warnings: string[]): Directive[] {
  const dumped = dumpedFiles(file.text);
  const include = dumped.length > 0 ? includerOf(dumped) : fromDisk;
  const expand = (directives: Directive[], depth: number): Directive[] =>
    directives.flatMap((directive) => {
      const { name, words, block, place } = directive;
      if (name !== "include") return [block ? { ...directive, block: expand(block, depth) } : directive];
      if (depth === MOST_NESTED_INCLUDES) throw new InputError(`${place}: the includes go round in a circle.`);
      const files = include(words[0] ?? "");
      if (!files && !words[0]?.endsWith("mime.types"))
        warnings.push(
          `${place}: ${quote(words[0] ?? "")} was not found, so whatever it says of caching is left out. The output of nginx -T has every file.`,
        );
      return (files ?? []).flatMap((included) => expand(new Parser(included).block(), depth + 1));
    });
  return expand(new Parser(dumped[0] ?? file).block(), 0);
}
