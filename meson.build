project('mcpttd', 'c',
  version: '0.1.0',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
add_project_arguments('-D_GNU_SOURCE', '-Wshadow', '-Wformat=2', '-Wstrict-prototypes',
  '-Wmissing-prototypes', '-Wvla', '-fstack-protector-strong', language: 'c')
add_project_arguments('-DMCPTT_VERSION="@0@"'.format(meson.project_version()), language: 'c')

threads = dependency('threads')
libevent = dependency('libevent_core', include_type: 'system')
libevent_http = dependency('libevent_extra', include_type: 'system')
libxml2 = dependency('libxml-2.0', include_type: 'system')
dl = dependency('dl')
openssl = dependency('openssl', version: '>= 3.0', include_type: 'system')
sodium = dependency('libsodium', include_type: 'system')
sofia = dependency('sofia-sip-ua', include_type: 'system')
jansson = dependency('jansson', include_type: 'system')
# A sanitizer must see every allocation.
mimalloc = cc.find_library('mimalloc',
  required: get_option('mimalloc').disable_auto_if(get_option('b_sanitize') != 'none'))
cc.has_header('uthash.h', required: true)

public_headers = include_directories('include')

# A module uses only those above it: see docs/architecture.md.
subdir('src/base')
subdir('src/store')
subdir('src/wire')
subdir('src/speech')
subdir('src/keys')
subdir('src/directory')
subdir('src/floor')
subdir('src/terminal')
subdir('src/media')
subdir('src/sip')
subdir('src/call')
subdir('src/focus')
subdir('src/participating')
subdir('src/controlling')
subdir('src/non_controlling')
subdir('src/iwf')
subdir('src/admin')
subdir('src/ctl')
subdir('src/client')

executable('mcpttd', 'src/app/mcpttd.c', 'src/app/functions.c', 'src/app/reloader.c',
  'src/app/continuity.c', 'src/app/server.c', 'src/app/successor.c', 'src/app/supervisor.c',
  dependencies: [mimalloc, admin, controlling, iwf, non_controlling, participating],
  install: true)

foreach program, module : {'mcpttctl': ctl, 'mcptt-ua': client, 'mcptt-kms': keys}
  if module.found()
    executable(program, 'src/app' / program + '.c', dependencies: module, install: true)
  endif
endforeach

install_man('docs/mcpttd.8')
subdir('packaging')

cmocka = dependency('cmocka', required: get_option('tests'), include_type: 'system')
if cmocka.found()
  subdir('tests/unit')
endif
subdir('tests/bench')
