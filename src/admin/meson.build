console_files = custom_target('console_files',
  input: files(
    'console/index.html', 'console/console.css', 'console/icon.svg',
    'console/api.js', 'console/call.js', 'console/charts.js', 'console/dom.js', 'console/format.js',
    'console/ladder.js', 'console/lists.js', 'console/main.js', 'console/sdp.js',
    'console/table.js'),
  output: 'console_files.c',
  command: [find_program('embed.sh'), '@INPUT@'],
  capture: true)

admin_deps = [base, store, wire, directory, media, sip, call, libevent_http, jansson, sodium]
admin = declare_dependency(
  dependencies: admin_deps,
  link_with: static_library('admin',
    'admin.c', 'api_calls.c', 'api_control.c', 'api_groups.c', 'api_users.c', 'call_json.c',
    'connections.c', 'console.c', 'exchange.c', 'history.c', 'http.c', 'json.c', 'ladder_json.c',
    'ladders.c', 'metrics.c', 'record_file.c', 'tally.c', 'user_search.c', console_files,
    dependencies: admin_deps))
