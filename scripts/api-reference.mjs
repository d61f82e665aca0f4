// The reference as Markdown. Options are built from unions and helper types that are not exported,
// which TypeDoc would only name, so this asks the compiler for the fields that a caller can set.

import ts from 'typescript'

const INTRODUCTION = `# API reference

Everything that \`collapsar\` exports, as \`npm run api\` writes it from the source. Classes are exported as
types only: a fit or a reader makes them. Where options depend on \`method\`, a table lists them all, and the
[guides](../README.md#manual) say which go together.`

const FULL =
  ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseSingleQuotesForStringLiteralType
const oneLine = (text) => text.replace(/\s+/g, ' ').trim()
const plain = (type) =>
  type.replace(/<ArrayBuffer(Like)?>/g, '').replace(/(\?: [^;,()]*?) \| undefined/g, '$1')
const cell = (text) => text.replaceAll('|', '\\|')
const linkTo = (name) => `[${name}](#${name.toLowerCase()})`
const codeBlock = (lines) => ['```ts', ...lines, '```'].join('\n')

class Surface {
  faults = []

  constructor(entry, options, root) {
    const program = ts.createProgram(
      [entry],
      ts.convertCompilerOptionsFromJson(options, root).options,
    )
    this.checker = program.getTypeChecker()
    this.symbols = this.checker
      .getExportsOfModule(this.checker.getSymbolAtLocation(program.getSourceFile(entry)))
      .map((alias) => this.checker.getAliasedSymbol(alias))
      .sort((a, b) => (a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1))
    this.names = new Set(this.symbols.map(({ name }) => name))
  }

  commentOf(symbol) {
    return oneLine(ts.displayPartsToString(symbol.getDocumentationComment(this.checker)))
  }

  /** A type in words that a reader can look up: one that is not exported is spelt out. */
  spell(type) {
    const isHidden = type.aliasSymbol && !this.names.has(type.aliasSymbol.name)
    const isBare =
      !type.aliasSymbol &&
      type.symbol &&
      !this.names.has(type.symbol.name) &&
      type.isClassOrInterface()
    if (isBare && isOurs(type.symbol)) {
      const fields = this.fieldsOf(type).map(({ label, text }) => `${label}: ${text}`)
      return `{ ${fields.join('; ')} }`
    }
    const flags = FULL | (isHidden ? ts.TypeFormatFlags.InTypeAlias : 0)
    return plain(this.checker.typeToString(type, undefined, flags))
  }

  /** The fields of an object type, or of any member of a union of them. */
  fieldsOf(type) {
    const variants = type.isUnion() ? type.types : [type]
    const byName = new Map()
    for (const field of variants.flatMap((variant) => this.checker.getPropertiesOfType(variant))) {
      const own = this.checker.getNonNullableType(this.checker.getTypeOfSymbol(field))
      if (own.flags & ts.TypeFlags.Never || field.name.startsWith('#')) continue
      byName.set(field.name, [...(byName.get(field.name) ?? []), field])
    }
    return Array.from(byName, ([name, fields]) => {
      const isOptional =
        fields.length < variants.length ||
        fields.some(({ flags }) => flags & ts.SymbolFlags.Optional)
      const spelt = fields.map((field) => this.spellField(field))
      const choices =
        spelt.length > 1
          ? spelt.flatMap((text) => (/[({<]/.test(text) ? text : text.split(' | ')))
          : spelt
      return {
        label: name + (isOptional ? '?' : ''),
        isOptional,
        text: [...new Set(choices)].join(' | '),
        comment: [...new Set(fields.map((field) => this.commentOf(field)))].join(' ').trim(),
        owner: fields[0].declarations?.[0]?.parent.name?.text,
      }
    })
  }

  spellField(field) {
    const type = this.checker.getTypeOfSymbol(field)
    if (field.name === 'settings') {
      const names = this.fieldsOf(type).map(({ label }) => label)
      return `{ ${names.join(', ')} }`
    }
    if (!(field.flags & ts.SymbolFlags.Optional)) return this.spell(type)
    const hasNull = type.isUnion() && type.types.some(({ flags }) => flags & ts.TypeFlags.Null)
    const text = this.spell(this.checker.getNonNullableType(type)) + (hasNull ? ' | null' : '')
    // A method's narrower choice shows as an intersection with the declared one.
    return text.includes(') & (') ? field.declarations[0].type.getText() : text
  }

  describeFunction(symbol) {
    if (!this.commentOf(symbol)) this.faults.push(`${symbol.name} has no comment.`)
    const lines = symbol.declarations.map((each) =>
      oneLine(each.getText()).replace(/^export declare function |;$/g, ''),
    )
    const related = [...new Set(lines.join().match(/\w+/g))].filter(
      (word) => word !== symbol.name && this.names.has(word),
    )
    return [
      codeBlock(lines),
      this.commentOf(symbol),
      related.length > 0 && `See ${related.map(linkTo).join(', ')}.`,
    ]
  }

  describeType(symbol) {
    const type = this.checker.getDeclaredTypeOfSymbol(symbol)
    const isRecord = (part) =>
      !this.checker.isArrayLikeType(part) &&
      part.getProperties().length > 0 &&
      part.getProperties().every(isOurs)
    const hasFields =
      symbol.flags & ts.SymbolFlags.Class || (type.isUnion() ? type.types : [type]).every(isRecord)
    if (!hasFields) {
      const text = this.checker.typeToString(type, undefined, FULL | ts.TypeFormatFlags.InTypeAlias)
      return [this.commentOf(symbol), codeBlock([`type ${symbol.name} = ${plain(text)}`])]
    }
    const fields = this.fieldsOf(type).filter(({ owner }) => owner !== 'Error')
    if (/(Options|Priors?)$/.test(symbol.name)) this.checkOptions(symbol.name, fields)
    // What many types share is listed once.
    const isShared = ({ owner }) =>
      owner !== symbol.name && /^(TopicModel|(Run|Fit|Pruning|Text|File)Options)$/.test(owner)
    const shared = groupByOwner(fields.filter(isShared))
    const rows = fields
      .filter((field) => !isShared(field))
      .map(({ label, text, comment }) => `| \`${label}\` | \`${cell(text)}\` | ${cell(comment)} |`)
    const borrowed = Array.from(
      shared,
      ([owner, own]) =>
        `From ${linkTo(owner)}: ${own.map(({ label }) => `\`${label.replace('?', '')}\``).join(', ')}.`,
    )
    const table = ['| Name | Type | Meaning |', '| --- | --- | --- |', ...rows].join('\n')
    return [this.commentOf(symbol), rows.length > 0 && table, ...borrowed]
  }

  checkOptions(name, fields) {
    for (const { label, comment, isOptional } of fields) {
      if (!comment || (isOptional && !/default/i.test(comment)))
        this.faults.push(
          `${name}.${label} needs a comment${isOptional ? ' that gives its default' : ''}.`,
        )
    }
  }
}

function isOurs({ declarations }) {
  return !declarations?.some((each) => each.getSourceFile().fileName.includes('node_modules'))
}

function groupByOwner(fields) {
  const groups = new Map()
  for (const field of fields) groups.set(field.owner, [...(groups.get(field.owner) ?? []), field])
  return groups
}

/** `faults` lists the functions and options that lack a comment. */
export function referenceFor(entry, compilerOptions, root) {
  const surface = new Surface(entry, compilerOptions, root)
  const sectionOf = ({ flags, name }) => {
    if (flags & ts.SymbolFlags.Function) return 'Functions'
    if (flags & ts.SymbolFlags.Class) return 'Classes'
    return name.endsWith('Options') ? 'Options' : 'Other types'
  }
  const blocks = [INTRODUCTION]
  for (const section of ['Functions', 'Classes', 'Options', 'Other types']) {
    const symbols = surface.symbols.filter((symbol) => sectionOf(symbol) === section)
    blocks.push(`## ${section}`, symbols.map(({ name }) => linkTo(name)).join(' · '))
    for (const symbol of symbols) {
      const parts =
        section === 'Functions' ? surface.describeFunction(symbol) : surface.describeType(symbol)
      blocks.push(`### ${symbol.name}`, ...parts.filter(Boolean))
    }
  }
  return { text: `${blocks.join('\n\n')}\n`, faults: surface.faults }
}
