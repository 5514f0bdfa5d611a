# What `meson install` adds to the programs and their manual pages: see docs/installing.md.
prefix = get_option('prefix')
data_dir = prefix / get_option('datadir') / 'mcpttd'
doc_dir = prefix / get_option('datadir') / 'doc/mcpttd'
config_dir = prefix / get_option('sysconfdir') / 'mcpttd'
paths = {'bindir': prefix / get_option('bindir'), 'datadir': data_dir, 'docdir': doc_dir,
  'configdir': config_dir}

install_data('../config/mcpttd.xsd', install_dir: data_dir)
first_config = configure_file(input: 'mcpttd.xml.in', output: 'mcpttd.xml', configuration: paths,
  install_dir: data_dir)
meson.add_install_script('install-config', first_config, config_dir)

# systemd looks in lib/, whatever the libdir is.
configure_file(input: 'mcpttd.service.in', output: 'mcpttd.service', configuration: paths,
  install_dir: 'lib/systemd/system')
configure_file(input: 'tmpfiles.conf.in', output: 'mcpttd.conf', configuration: paths,
  install_dir: 'lib/tmpfiles.d')
install_data('sysusers.conf', rename: 'mcpttd.conf', install_dir: 'lib/sysusers.d')

# Laid out as in the source, so that the manual's links work.
install_data('../README.md', install_dir: doc_dir)
install_subdir('../config', install_dir: doc_dir)
install_subdir('../docs', install_dir: doc_dir,
  exclude_files: ['mcptt-kms.1', 'mcptt-ua.1', 'mcpttctl.1', 'mcpttd.8'])
install_subdir('../tests/sipp', install_dir: doc_dir / 'tests')
