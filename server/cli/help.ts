export const HELP = `Usage: lualint [OPTION...] [PATH...]

Finds the table mistakes that Lua lets through in silence. Folders are searched
for .lua, .luau, .p8 and .nse files, for Redis scripts in the strings of other
languages, and for Lua in nginx's configuration. PATH is the current folder
unless given; - is standard input.

Checking
  --runtime RUNTIME      auto (default), 5.1, 5.2, 5.3, 5.4, 5.5, luajit, redis,
                         luajit3, luau, gmod, fivem, playdate, pico8
  --only RULE,...        report these rules and no others
  --skip RULE,...        leave these rules out
  --stdin-filename PATH  check standard input as if it were this file
  --threads N            use this many threads (default: as many as pay)
  --no-cache             neither use nor keep the results of earlier runs
  --cache-dir FOLDER     keep them there (default: in your cache folder)

Fixing
  --fix                  apply the safe fixes, then report what is left
  --diff                 print what --fix would change, and change nothing
  --unsafe               apply each finding's first suggestion too, unless it
                         only silences the finding

Reporting
  --format FORMAT        pretty (default), line, json, github, sarif, junit,
                         gitlab
  --fail-on LEVEL        error, warning (default), info, never
  -q, --quiet            report errors only, or what --fail-on names
  --write-baseline FILE  record today's findings in FILE
  --baseline FILE        report only the findings that FILE does not hold
  --no-baseline          report those in the configured baseline too
  --prune-baseline       drop the baseline's entries that are no longer needed
  --allow-no-files       succeed when there is no file to check

Other
  --explain RULE         say what a rule finds, with examples
  --list-rules           list all rules
  --show-detected        check nothing: print each file's runtime and hosts, why
                         they were chosen, and the modules that were not found
  --lsp                  run the language server on standard input and output
  -v, --version          print the version
  -h, --help             print this text

Settings come from the nearest .lualint.json above each file.
Exit status: 0 with no error or warning, 1 with some, 2 when lualint could not
do its whole job.
`;
