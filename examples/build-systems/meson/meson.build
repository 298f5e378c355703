project('hello')

custom_target(
  'hello',
  input: 'hello.noug',
  output: 'hello',
  depfile: 'hello.d',
  command: [find_program('quartet'), 'build', '@INPUT@', '-o', '@OUTPUT@', '--dep-file', '@DEPFILE@'],
  build_by_default: true,
)
