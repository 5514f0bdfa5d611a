directory_deps = [base, wire, libxml2, sodium]
directory_args = ['-DHAVE_SPEECH=@0@'.format(speech.found().to_int()),
  '-DHAVE_KEYS=@0@'.format(have_keys.to_int())]
directory_sources = [
  'aliases.c', 'file_rules.c', 'reload.c',
  'access_token.c', 'advice.c', 'attribute.c', 'credential_rules.c', 'document.c',
  'document_folder.c', 'document_group.c', 'document_merge.c', 'document_profile.c',
  'document_service.c', 'duration.c', 'identity_rules.c', 'index.c', 'load.c', 'network_rules.c',
  'policy.c', 'problems.c', 'radio_rules.c', 'schema.c', 'snapshot.c', 'value.c', 'xml_fault.c', 'xml_tree.c',
  'derived_group.c', 'temporary_rules.c',
  'user_doubts.c', 'xml_source.c',
]

libjwt = dependency('libjwt', required: get_option('jwt'), include_type: 'system')
libcrypto = dependency('libcrypto', version: '>= 3', required: get_option('jwt'),
  include_type: 'system')
have_jwt = libjwt.found() and libcrypto.found()
if have_jwt
  directory_deps += [libjwt, libcrypto]
  directory_args += '-DHAVE_JWT'
  directory_sources += ['token_jwt.c', 'token_key.c']
endif

directory = declare_dependency(
  dependencies: directory_deps,
  link_with: static_library('directory', directory_sources,
    c_args: directory_args,
    dependencies: directory_deps))
