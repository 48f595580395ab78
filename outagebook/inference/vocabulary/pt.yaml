# Portuguese. The keys are explained by en.yaml.
start: inicio*, *inicio, comeco, desligamento, abertura
end: fim, *fim, termino, ate, restabelec*, religamento, normalizacao, conclusao, retorno, reposicao
estimated: previs*, estimad*
recorded: atualiz*, geracao, alteracao, publicacao
reported: reclamacao, cadastro, criacao
commissioning: entrada em operacao, instalacao
moment: data*, dat, dt, din, dth, hora, horario
duration: duracao*, tempo*
id: ide, numero, codigo, protocolo
outage: interrupcao, interrupcoes, ocorrencia*, evento, ordem, desligamento, perturbacao, falha
version: versao, revisao
asset: ativo, linha, alimentador*, circuito, equipamento, unidade geradora, aerogerador
line: linha
errand: ordem, equipe, reparo
supply: fornecimento, restabelec*
station: subestacao, usina
cause: causa*, motivo, fato gerador
kind: tipo*, natureza, classificacao
status: situacao, estado
customers: consumidor*, clientes, uc, ucs
not_affected: conjunto, ide, dsc, percentual
how_many: quantidade, qtd, qtde
voltage: tensao
region: regiao, regional, municipio, conjunto, concelho
filler: da, do, das, dos, em, dsc, nom, nome, descricao, servico*
planned: programad*, planejad*, agendad*, previst*
unplanned: forcad*, emergencia*, acidental, intempestiv*, urgencia
negation: nao, sem
maintenance: manutencao, preventiv*, obras
mishap: falha, erro, defeito, falta
cancelled: alarme falso, cancelad*, indeferid*, rejeitad*, anulad*, improcedente, nao executad*
pending: solicitad*
put_off: adiad*
restored: restabelecid*, religad*, religamento
"yes": sim, verdadeiro
"no": nao
actual: executad*
entry: paragem, operacional, operacao
place: cidade, localidade, bairro, local, freguesia
attribute: >
  prioridade, turma, concessionaria, distribuidora, rua, endereco, observac*, protecao, rede
damaged: danificad*, avariad*, defeituos*
forced: falha*, avaria*, defeito*, desarme, corretiv*
down: desligad*, fora de servico, fora de operacao, indisponivel, abert*, reparo
shedding: racionamento*, corte de carga, deslastre*, erac, rodizio
in_service: em operacao, em servico, em funcionamento, disponivel, gerando, sem falha*
idle: em espera, sem vento, falta de vento, prontidao
notice: teste*, ensaio*, informacao, simulado
up: ligad*, fechad*
hazard: >
  arvore*, galho*, vegetacao, raio*, vento*, chuva*, temporal, passaro*, pipa, abalroamento,
  veiculo*, furto, desconhecid*, curto circuito
part: >
  condutor*, fusivel, isolador*, para raio*, chave*, disjuntor*, religador*, cruzeta*, cabo*,
  emenda*, ramal, linha
attribute_value: distribuicao, transmissao, geracao, rurais, coletiv*, individual
loss: perda*
hardware: equipamento
without: sem
took_place: ativ*, em andamento, resolvid*, encerrad*, concluid*, executad*, procedente, aprovad*
