srtp = dependency('libsrtp2', version: '>= 2.3', required: get_option('keys'),
  include_type: 'system')
wolfssl = dependency('wolfssl', required: get_option('keys'), include_type: 'system')
have_keys = srtp.found() and wolfssl.found() and cc.has_header_symbol('wolfssl/options.h',
  'WOLFCRYPT_HAVE_SAKKE', dependencies: wolfssl, required: get_option('keys'))

keys_deps = [base, wire]
keys_sources = [
  'certificate.c', 'derive.c', 'key_file.c', 'keyring.c', 'kms.c', 'mikey_read.c', 'mikey_write.c',
  'pck.c', 'replay.c', 'user_keys.c',
]
if have_keys
  # OpenSSL goes first: wolfSSL exports a few of its names, and would take them over.
  keys_deps += [openssl, wolfssl, srtp]
  keys_sources += ['cipher.c', 'ibc.c']
else
  keys_sources += 'absent.c'
endif

keys = declare_dependency(
  dependencies: keys_deps,
  link_with: static_library('keys', keys_sources, dependencies: keys_deps))

install_man('../../docs/mcptt-kms.1')
