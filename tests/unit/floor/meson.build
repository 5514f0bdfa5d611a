foreach name : []
  test('floor/' + name, executable('test_' + name, 'test_' + name + '.c', dependencies: [floor, cmocka]))
endforeach
