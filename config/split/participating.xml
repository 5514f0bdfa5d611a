<?xml version="1.0" encoding="UTF-8"?>
<!-- The system of ../mcpttd.xml as two servers. This one serves the users. -->
<mcptt-server version="1" domain="mcptt.example"
              xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
              xsi:noNamespaceSchemaLocation="../mcpttd.xsd">

  <sip>
    <listen address="127.0.0.1" port="5060" transports="udp tcp"/>
    <!-- The clients and the controlling server. -->
    <trust network="127.0.0.1/32"/>
  </sip>
  <media address="127.0.0.1" ports="20000-29999"/>
  <admin address="127.0.0.1" port="8080"/>

  <participating psi="sip:participating@mcptt.example"
                 pre-established-psi="sip:pre-established@mcptt.example"/>

  <!-- A peer of our own domain: every call goes to the server of controlling.xml. -->
  <peer domain="mcptt.example" address="sip:127.0.0.1:5062"
        controlling="sip:controlling@mcptt.example"/>

  <user id="sip:alice@mcptt.example" public-id="sip:alice@ims.example"
        contact="sip:alice@127.0.0.1:5070"/>
  <user id="sip:bob@mcptt.example" public-id="sip:bob@ims.example"
        contact="sip:bob@127.0.0.1:5072"/>
  <user id="sip:carol@mcptt.example" public-id="sip:carol@ims.example"
        contact="sip:carol@127.0.0.1:5074"/>
</mcptt-server>
