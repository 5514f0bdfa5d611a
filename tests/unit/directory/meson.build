foreach name : []
  test('directory/' + name, executable('test_' + name, 'test_' + name + '.c', dependencies: [directory, cmocka]))
endforeach
