foreach name : []
  test('wire/' + name, executable('test_' + name, 'test_' + name + '.c', dependencies: [wire, cmocka]))
endforeach
