(** "Exactly her demand" against "at most her demand", which Section 2's concave utility and
    Appendix C's game use. They agree when some item is free and she values it. *)
From ExactMarket Require Export Market.

Section FreeItem.
  Variables (M : market) (p : nat -> R) (i free : nat).
  Hypotheses (Item : item M free) (Available : available M free) (Free : p free = 0).

  Definition partial (y : nat -> R) :=
    (forall j, item M j -> 0 <= y j) /\
    (forall j, item M j -> y j <> 0 -> available M j) /\
    sum (items M) y <= demand M i.

  Definition best_partial x :=
    cost M p x <= budget M i /\
    forall y, partial y -> cost M p y <= budget M i -> utility M i y <= utility M i x.

  Definition lack y := demand M i - sum (items M) y.
  Definition filled y j := y j + lack y * only free j.

  Lemma dot_filled a y : dot (items M) a (filled y) = dot (items M) a y + lack y * a free.
  Proof.
    rewrite <- (dot_only _ a _ Item), <- (Rmult_1_l (dot _ a y)). unfold dot, filled.
    rewrite <- sum_linear. apply sum_eq. intros. ring.
  Qed.

  Lemma filled_bundle y : partial y -> bundle M i (filled y).
  Proof.
    intros (Shares & Held & Units). split.
    - intros j Hj. specialize (Shares j Hj). unfold filled, only, lack.
      destruct (Nat.eqb free j); lra.
    - intros j Hj. unfold filled, only. destruct (Nat.eqb_spec free j) as [<-|]; auto.
      intros. apply Held; auto. lra.
    - assert (Ones : forall z, sum (items M) z = dot (items M) (fun _ => 1) z)
        by (intros; apply sum_eq; intros; ring).
      rewrite Ones, dot_filled, <- Ones. unfold lack. ring.
  Qed.

  Theorem less_is_no_better x : 0 <= value M i free -> best M p i x -> best_partial x.
  Proof.
    intros Value [Afford Best]. split; auto. intros y Hy Cost.
    specialize (Best _ (filled_bundle y Hy)). destruct Hy as (_ & _ & Units).
    unfold cost, utility in *. rewrite !dot_filled, Free in Best. unfold lack in Best. nra.
  Qed.

  Theorem nobody_stops_short x :
    0 < value M i free -> partial x -> best_partial x -> sum (items M) x = demand M i.
  Proof.
    intros Value Hx [Afford Best]. destruct (filled_bundle x Hx) as [Shares Held Units].
    specialize (Best _ (conj Shares (conj Held (Req_le _ _ Units)))).
    destruct Hx as (_ & _ & Short).
    unfold cost, utility in *. rewrite !dot_filled, Free in Best. unfold lack in Best. nra.
  Qed.
End FreeItem.
