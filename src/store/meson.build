store_deps = [base, dependency('msgpack', 'msgpack-c', include_type: 'system')]
store_sources = ['batch.c', 'record.c', 'record_values.c', 'restore.c', 'store.c']

sqlite = dependency('sqlite3', required: get_option('sqlite'), include_type: 'system')
if sqlite.found()
  store_deps += [sqlite, dependency('zlib', include_type: 'system')]
  store_sources += 'engine_sqlite.c'
else
  store_sources += 'engine_absent.c'
endif

store = declare_dependency(
  dependencies: base,
  link_with: static_library('store', store_sources, dependencies: store_deps))
