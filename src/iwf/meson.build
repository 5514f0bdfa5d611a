iwf = declare_dependency(
  dependencies: call,
  link_with: static_library('iwf', 'absent.c', dependencies: call))
