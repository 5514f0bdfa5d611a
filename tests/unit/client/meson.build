if client.found()
  foreach name : ['load_tally', 'off_network_call']
    test('client/' + name,
      executable('test_' + name, 'test_' + name + '.c',
        include_directories: '../../../src/client', dependencies: [client, cmocka]))
  endforeach
endif
