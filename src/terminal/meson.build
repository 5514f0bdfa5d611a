terminal = dependency('', required: false)
if not speech.found()
  subdir_done()
endif

terminal_deps = [base, wire, floor, speech, keys]
terminal = declare_dependency(
  dependencies: terminal_deps,
  link_with: static_library('terminal',
    'control.c', 'description.c', 'ports.c', 'receiver.c', 'reports.c', 'sender.c', 'terminal.c',
    dependencies: terminal_deps))
