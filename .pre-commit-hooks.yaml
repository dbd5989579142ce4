- id: lualint
  name: lualint
  description: Find the table mistakes that Lua lets through in silence.
  language: node
  # Every staged file may be one that .lualint.json ignores.
  entry: lualint --allow-no-files
  files: \.(lua|luau|nse|p8)$
  # lualint has threads of its own, and one process reads the project only once.
  require_serial: true
