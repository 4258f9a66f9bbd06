// acorn reads only finished standards. Node also runs import assertions, which came before them, and import phases.
import { Parser, tokTypes, type Node, type TokenType } from 'acorn';

/** The parts of acorn's parser that its plugins build on. Its types leave them out. */
declare class ParserInternals {
  readonly input: string;
  /** The type and the end of the current token. */
  type: TokenType;
  readonly end: number;
  next(): void;
  isContextual(word: string): boolean;
  canInsertSemicolon(): boolean;
  parseWithClause(): Node[];
  parseImportSpecifiers(): Node[];
  parseImportMeta(node: Node): Node;
  parseDynamicImport(node: Node): Node;
}

const GAP = String.raw`(?:\s|//.*|/\*[^]*?\*/)*`;
/** In `import source from 'x'` the word is a binding's name. */
const AFTER_SOURCE = new RegExp(String.raw`(?=(${GAP}))\1(?!,|from${GAP}['"])`, 'y');
const AFTER_DEFER = new RegExp(String.raw`${GAP}\*`, 'y');
const PHASE_CALL = new RegExp(String.raw`${GAP}(source|defer)${GAP}\(`, 'y');

function withNodeImports(Base: typeof ParserInternals): typeof ParserInternals {
  return class extends Base {
    override parseWithClause(): Node[] {
      if (this.isContextual('assert') && !this.canInsertSemicolon()) this.type = tokTypes._with;
      return super.parseWithClause();
    }

    override parseImportSpecifiers(): Node[] {
      const pattern = this.isContextual('source') ? AFTER_SOURCE : this.isContextual('defer') && AFTER_DEFER;
      if (pattern && isFollowedBy(this, pattern)) this.next();
      return super.parseImportSpecifiers();
    }

    override parseImportMeta(node: Node): Node {
      if (!isFollowedBy(this, PHASE_CALL)) return super.parseImportMeta(node);
      this.next();
      this.next();
      return this.parseDynamicImport(node);
    }
  };
}

function isFollowedBy({ input, end }: ParserInternals, pattern: RegExp): boolean {
  pattern.lastIndex = end;
  return pattern.test(input);
}

let extended: typeof Parser | undefined;

/** Made on first use, so that a bundle which does not weave can leave acorn out. The phase is not kept in the tree. */
export function moduleParser(): typeof Parser {
  return (extended ??= withNodeImports(Parser as unknown as typeof ParserInternals) as unknown as typeof Parser);
}
