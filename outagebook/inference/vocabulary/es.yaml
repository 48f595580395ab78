# Spanish. The keys are explained by en.yaml.
start: inicio*, *inicio, ini, inicial, comienzo, desde, de, apertura, salida, desconexion, ocurrencia
end: >
  fin, *fin, final*, termino, hasta, a, cierre, reposicion, restablec*, restauracion, normaliz*,
  reconexion, conexion, entrada, retorno
estimated: estimad*, previst*, probable, tentativ*
actual: real, efectiv*
recorded: actualiz*, modificac*, publicac*, extraccion, carga, generacion, consulta
reported: aviso, reporte, registro, creacion
commissioning: puesta en servicio, instalacion
moment: fecha*, fec, fch, hora, hrs, dia
duration: duracion*, tiempo
seconds: seg, segundos
minutes: minutos
hours: horas
days: dias
id: numero, nro, codigo, cod, folio, identificador, correlativo
outage: >
  interrupcion*, evento*, incidencia*, incidente*, falla*, averia*, corte*, orden, indisponibilidad,
  desconexion
asset: >
  activo, linea, circuito, alimentador*, unidad, componente, elemento, equipo, instalacion,
  transformador, generador
line: linea
errand: orden, cuadrilla, reparacion
supply: suministro, servicio, reposicion
station: subestacion, central, planta, estacion
cause: causa*, motivo*
kind: tipo*, clase, categoria, naturaleza, clasificacion, calificacion, origen
status: estado, situacion, estatus
customers: clientes, usuarios, consumidores, suministros, abonados
not_affected: totales, atendidos, porcentaje
how_many: cantidad, numero de
voltage: tension, voltaje
region: region, zona, comuna, provincia, municipio, departamento, distrito
filler: de, del, la, el, en, por, y, nombre, descripcion, trabajo*, es
planned: programad*, planificad*, planead*
unplanned: forzad*, forzos*, fortuit*, imprevist*, intempestiv*, emergencia, accidental*, averia, falla
negation: "no, sin"
maintenance: mantenimiento, mantencion, mtto, preventiv*, anual, obras
mishap: error, falta, defecto, correctiv*
cancelled: cancelad*, anulad*, rechazad*, duplicad*, eliminad*, no ejecutad*, no realizad*
pending: solicitad*, suspendid*
put_off: aplazad*, pospuest*
restored: repuest*, reposicion, restablecid*, cierre, conexion
"yes": si, s, verdadero
"no": falso
