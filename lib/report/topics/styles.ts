export const TOPIC_STYLES = `
.bubble { cursor: pointer; outline: none; transition: opacity 0.15s }
.bubble:hover circle { stroke-width: 2.5 }
.bubble[aria-pressed='true'] circle { fill: var(--blue) }
.bubble[aria-pressed='true'] text { fill: var(--card) }
.bubble:focus-visible circle { stroke: var(--orange); stroke-width: 4 }
.bubble.faded { opacity: 0.4 }
label[for='search'] { margin-top: 12px }
#search { margin: 4px 0 8px }
#matches p { margin: 0 0 4px }
#matches li { padding: 2px 0; font-size: 14px }
#matches b { display: inline-block; min-width: 5ch; color: var(--ink) }
.found { color: var(--ink); font-weight: 600 }
.link { color: var(--blue) }
.link:hover { text-decoration: underline }
.chip { margin: 6px 6px 0 0; padding: 3px 11px; background: var(--tint); border-radius: 14px; font-size: 14px }
#chooser { margin: 6px 0; font-weight: 600; text-overflow: ellipsis }
#relevance { display: block; width: 100%; height: 26px; margin: 0 }
#weight { color: var(--muted); font-weight: 400 }
.ends { display: flex; justify-content: space-between; margin-bottom: 14px; color: var(--muted); font-size: 13px }
#words { margin-bottom: 12px }
#words li { display: grid; grid-template-columns: minmax(0, 8.5em) minmax(0, 1fr) 2.9em; gap: 10px; align-items: center; height: 23px; font-size: 14px }
.word { overflow: hidden; text-align: right; text-overflow: ellipsis; white-space: nowrap }
.value { color: var(--muted); text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }
.bars { position: relative; display: block; height: 14px }
.bars span { position: absolute; inset: 0 auto 0 0; border-radius: 2px }
.overall { background: var(--pale) }
.within { background: var(--blue) }
.key { display: inline-block; width: 11px; height: 11px; margin-right: 5px; border-radius: 2px }
#documents { margin-top: 10px; row-gap: 14px }
#documents li { padding-left: 12px; border-left: 3px solid var(--tint) }
#documents p { margin: 0 }
#documents b { margin-right: 4px; color: var(--blue) }
.excerpt { font-size: 15px; white-space: pre-line }
.topics th button { min-width: 28px; min-height: 24px; font-weight: 700 }
.topics td:not(:last-child) { width: 150px }
.meter { display: grid; grid-template-columns: 3.3em 80px; gap: 8px; align-items: center; text-align: right; white-space: nowrap }
.meter .bars { height: 10px }
@media (max-width: 820px) {
  .topics tr { display: grid; grid-template-columns: 3em 1fr 1fr; align-items: center; padding: 6px 0; border-top: 1px solid var(--grid) }
  .topics :is(th, td, td:not(:last-child)) { width: auto; padding: 0; border: 0 }
  .topics td:last-child { grid-column: 2 / -1 }
  .topics thead th:last-child { position: absolute; left: 0; clip-path: inset(50%) }
  .meter { grid-template-columns: 3.1em 60px; gap: 4px; color: var(--muted); text-align: left }
}`
