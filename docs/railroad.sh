#!/usr/bin/env bash
# Writes railroad.svg: the diagram of JSON's `object`, cut from the page of `pegma diagram`.
set -euo pipefail
cd "$(dirname "$0")"
pegma() { cargo run --quiet --manifest-path ../Cargo.toml -- "$@"; }
pegma diagram -f ../grammars/json.peg | pegma replace -U "
  Page <- text::upto<'<style>'> style:(text::upto<'</style>'> '</style>')
          text::upto<'id=\"object\"'> text::upto<'<svg'> open:([^>]* '>')
          rest:(text::upto<'</svg>'> '</svg>') .*" '$open$style$rest\n' >railroad.svg
